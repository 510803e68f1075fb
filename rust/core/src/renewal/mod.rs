//! Renewal theory: a socket in which each failed unit is replaced at once by a new one.

mod continuous;
mod count;
mod discrete;
mod first_cycle;
mod process;
mod recurrence;
mod ross;
mod series;
mod shapes;
mod spares;
mod survival;

pub use count::Counter;
pub use discrete::Renewals;
pub use process::Process;
pub use recurrence::{Recurrence, Side};
pub use ross::ross;
pub use spares::replacements;
