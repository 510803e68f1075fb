//! The thread pool, which is rebuilt in a forked child.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::interrupt::{POLL_EVERY, current_flag, interrupted, obeying};

static THREADS: AtomicUsize = AtomicUsize::new(0);
static POOL: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);

thread_local! {
    /// Whether this thread is sharing items with the pool.
    static SHARING: Cell<bool> = const { Cell::new(false) };
}

/// Sets `SHARING` for as long as it lives, which a panic ends too.
struct Sharing;

impl Sharing {
    fn start() -> Self {
        SHARING.set(true);
        Self
    }
}

impl Drop for Sharing {
    fn drop(&mut self) {
        SHARING.set(false);
    }
}

/// Sets the number of threads. 0 is one for each core that this process may use.
pub fn set_threads(count: usize) {
    THREADS.store(count, Ordering::Relaxed);
}

pub fn threads() -> usize {
    if THREADS.load(Ordering::Relaxed) == 0 {
        set_threads(std::thread::available_parallelism().map_or(1, usize::from));
    }
    THREADS.load(Ordering::Relaxed)
}

fn pool(count: usize) -> Option<Arc<ThreadPool>> {
    let build = || ThreadPoolBuilder::new().num_threads(count).build().ok().map(Arc::new);
    // Never wait for the lock: a child may have inherited it from a thread that it does not have.
    let Ok(mut kept) = POOL.try_lock() else { return build() };
    let process = std::process::id();
    let pool = match kept.take() {
        Some((owner, inherited)) if owner != process => {
            // Dropping it would signal threads that exist only in the parent.
            std::mem::forget(inherited);
            build()?
        }
        Some((_, pool)) if pool.current_num_threads() == count => pool,
        _ => build()?,
    };
    *kept = Some((process, pool.clone()));
    Some(pool)
}

/// Does `work` on each item, on all threads. A single item, or a call from a worker, stays on its thread.
pub fn for_each<T: Send>(items: impl ExactSizeIterator<Item = T> + Send, work: impl Fn(T) + Sync) {
    let workers = threads().min(items.len());
    let queue = Mutex::new(items);
    let next = || queue.lock().ok()?.next();
    let drain = || {
        while !interrupted()
            && let Some(item) = next()
        {
            work(item);
        }
    };
    share(workers, &drain);
}

/// Runs `drain` on this many threads at once.
fn share(workers: usize, drain: &(dyn Fn() + Sync)) {
    let shared = workers > 1 && rayon::current_thread_index().is_none() && !SHARING.get();
    let Some(pool) = shared.then(|| pool(threads() - 1)).flatten() else { return drain() };

    let (running, ended) = mpsc::channel::<()>();
    pool.in_place_scope(|scope| {
        for running in vec![running; workers - 1] {
            let stop = current_flag();
            scope.spawn(move |_| {
                let _running = running;
                obeying(stop, drain);
            });
        }
        // This thread works too: it is awake already, and two that are woken at once may start on one core.
        let _sharing = Sharing::start();
        drain();
        // Only this thread can hear a signal, so it listens until the others are done.
        while ended.recv_timeout(POLL_EVERY) == Err(RecvTimeoutError::Timeout) {
            interrupted();
        }
    });
}

/// `work(0)` to `work(count - 1)` in order, computed on all threads. After an interruption some are missing.
pub fn map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut results: Vec<Option<T>> = (0..count).map(|_| None).collect();
    for_each(results.iter_mut().enumerate(), |(index, result)| *result = Some(work(index)));
    results.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::work::watched;

    #[test]
    fn map_keeps_the_order_when_nested() {
        let sums = map(50, |outer| map(outer, |inner| inner).iter().sum::<usize>());
        assert!(sums.iter().enumerate().all(|(n, &sum)| 2 * sum + n == n * n));
    }

    #[test]
    fn a_request_to_stop_reaches_the_workers() {
        let started = AtomicUsize::new(0);
        let endless = |_| {
            started.fetch_add(1, Ordering::Relaxed);
            while !interrupted() {}
        };
        watched(|| true, || for_each(0..10_000, endless));
        assert!(started.into_inner() <= threads());
    }
}
