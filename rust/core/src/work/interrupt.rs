//! Lets any loop, on any thread, learn that the caller wants it to stop.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub(super) const POLL_EVERY: Duration = Duration::from_millis(50);

pub(super) type Flag = Arc<AtomicBool>;

struct Watch {
    stop: Flag,
    /// Only the calling thread has one: Python delivers signals nowhere else.
    poll: Option<Box<dyn Fn() -> bool>>,
    polled: Cell<Instant>,
}

thread_local! {
    static WATCH: RefCell<Option<Rc<Watch>>> = const { RefCell::new(None) };
}

/// Restores the outer watch, also when the work panics.
struct Restore(Option<Rc<Watch>>);

impl Drop for Restore {
    fn drop(&mut self) {
        WATCH.set(self.0.take());
    }
}

fn under<T>(stop: Flag, poll: Option<Box<dyn Fn() -> bool>>, work: impl FnOnce() -> T) -> T {
    let _restore = Restore(WATCH.replace(Some(Rc::new(Watch { stop, poll, polled: Cell::new(Instant::now()) }))));
    work()
}

/// Runs `work`, and now and then asks `poll` on this thread whether to stop. Once `poll` has said so, the result
/// is incomplete and must be thrown away.
pub fn watched<T>(poll: impl Fn() -> bool + 'static, work: impl FnOnce() -> T) -> T {
    under(Flag::default(), Some(Box::new(poll)), work)
}

pub(super) fn current_flag() -> Flag {
    WATCH.with_borrow(|watch| watch.as_ref().map(|watch| watch.stop.clone()).unwrap_or_default())
}

pub(super) fn obeying<T>(stop: Flag, work: impl FnOnce() -> T) -> T {
    under(stop, None, work)
}

/// Whether to give up. A loop that can run for long asks this, and then returns at once with any value.
pub fn interrupted() -> bool {
    let Some(watch) = WATCH.with_borrow(Clone::clone) else { return false };
    if let Some(poll) = &watch.poll
        && watch.polled.get().elapsed() >= POLL_EVERY
    {
        if poll() {
            watch.stop.store(true, Ordering::Relaxed);
        }
        watch.polled.set(Instant::now());
    }
    watch.stop.load(Ordering::Relaxed)
}
