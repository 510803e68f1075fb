//! The numerics of wearout.
