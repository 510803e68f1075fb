//! A switch for the tests, which turns off every row, closed form, slope and shared table. What is left is a plain
//! scan of each asset's cost, against which the quick routes are held.

use std::sync::atomic::{AtomicBool, Ordering};

static IS_ON: AtomicBool = AtomicBool::new(false);

pub fn switch(on: bool) {
    IS_ON.store(on, Ordering::Relaxed);
}

pub fn is_on() -> bool {
    IS_ON.load(Ordering::Relaxed)
}
