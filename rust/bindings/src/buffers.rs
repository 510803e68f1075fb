//! Reuses the memory of large arrays that Python has let go.
//!
//! Fresh pages cost a cheap call more than its arithmetic does, and the system's allocator hands large blocks back at
//! once. Budgets, resamples and sweeps make many calls of one size.

use std::ops::RangeInclusive;
use std::sync::Mutex;

use pyo3::prelude::*;

const MOST_KEPT: usize = 96 << 20;
const WORTH_KEEPING: RangeInclusive<usize> = 128 << 10..=MOST_KEPT / 4;

/// The latest buffers and their sizes. Each array on one refers to it, so one that only this list refers to is idle.
static KEPT: Mutex<Vec<(usize, Py<PyAny>)>> = Mutex::new(Vec::new());

pub fn take<'py>(numpy: &Bound<'py, PyModule>, bytes: usize) -> PyResult<Option<Bound<'py, PyAny>>> {
    // Never wait for the lock: a child may have inherited it from a thread that it does not have.
    let (py, Ok(mut kept)) = (numpy.py(), KEPT.try_lock()) else { return Ok(None) };
    if bytes < *WORTH_KEEPING.start() {
        return Ok(None);
    }
    let count = py.import("sys")?.getattr("getrefcount")?;
    let references = |buffer: &Py<PyAny>| count.call1((buffer,)).and_then(|count| count.extract::<usize>()).ok();
    let alone = references(&pyo3::types::PyList::empty(py).into_any().unbind());
    let is_idle = |buffer: &Py<PyAny>| alone.is_some() && references(buffer) == alone;
    if let Some((_, buffer)) = kept.iter().find(|(size, buffer)| *size == bytes && is_idle(buffer)) {
        return Ok(Some(buffer.bind(py).clone()));
    }
    // Idle buffers go before anything is allocated, so they never add to a call's peak.
    kept.retain(|(_, buffer)| !is_idle(buffer));
    if !WORTH_KEEPING.contains(&bytes) {
        return Ok(None);
    }
    while kept.iter().map(|(size, _)| size).sum::<usize>() + bytes > MOST_KEPT {
        kept.remove(0);
    }
    let buffer = numpy.call_method1("empty", (bytes, "u1"))?;
    kept.push((bytes, buffer.clone().unbind()));
    Ok(Some(buffer))
}
