//! Numbers for any number of lanes. A formula is written once for any [`Real`]: one `f64`, or a [`Row`] of 16.
//!
//! A row holds 16 assets, or 16 ages of one asset. No lane's result may depend on its neighbours. So a branch is a
//! [`Mask`], and a loop goes on until all lanes are done, without changing those that are.
//!
//! A row is a plain array, whose operations the compiler turns into SIMD code. That serves every processor.
//! Code that is inlined into [`in_lanes`](crate::in_lanes) gets the instructions of the processor.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::simd;
use crate::vectorised;

pub const LANES: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub struct Row(pub [f64; LANES]);

/// A condition for each lane of a row, as all bits or none.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Flags([i64; LANES]);

pub trait Mask<R: Real>: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    fn of(holds: bool) -> Self;
    fn lane(self, lane: usize) -> bool;
    fn any(self) -> bool;

    #[inline(always)]
    fn all(self) -> bool {
        !(!self).any()
    }

    #[inline(always)]
    fn select(self, chosen: impl Into<R>, other: impl Into<R>) -> R {
        let (chosen, other) = (chosen.into(), other.into());
        R::from_fn(|lane| if self.lane(lane) { chosen.lane(lane) } else { other.lane(lane) })
    }

    /// The same, where `chosen` is dear, and is computed only if some lane needs it.
    #[inline(always)]
    fn patch(self, other: impl Into<R>, chosen: impl FnOnce() -> R) -> R {
        if self.any() { self.select(chosen(), other) } else { other.into() }
    }

    /// The same for rare cases, which scalar code mends one lane at a time.
    #[inline(always)]
    fn patch_each(self, other: R, chosen: impl Fn(usize) -> f64) -> R {
        if self.any() { patch_lanes(self, other, &chosen) } else { other }
    }
}

#[cold]
#[inline(never)]
fn patch_lanes<R: Real>(mask: impl Mask<R>, other: R, chosen: &dyn Fn(usize) -> f64) -> R {
    R::from_fn(|lane| if mask.lane(lane) { chosen(lane) } else { other.lane(lane) })
}

macro_rules! comparisons {
    ($($name:ident $operator:tt),*) => {$(
        #[inline(always)]
        fn $name(self, other: impl Into<Self>) -> Self::Mask {
            self.compare(other.into(), |a, b| a $operator b)
        }
    )*};
}

pub trait Real:
    Copy
    + Default
    + Send
    + Sync
    + From<f64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    const LANES: usize;
    type Mask: Mask<Self>;

    fn from_fn(value: impl FnMut(usize) -> f64) -> Self;
    fn lane(&self, lane: usize) -> f64;
    fn compare(self, other: Self, holds: impl Fn(f64, f64) -> bool) -> Self::Mask;

    fn exp(self) -> Self;
    fn ln(self) -> Self;
    fn ln_1p(self) -> Self;
    /// For a base that is not negative, and a positive power.
    fn powf(self, power: Self) -> Self;
    /// e⁻ˣ and 1 − e⁻ˣ, each with all its digits.
    fn decay(self) -> (Self, Self);
    /// self·factor + term. A row rounds once on every processor.
    fn times_plus(self, factor: Self, term: impl Into<Self>) -> Self;

    /// [`decay`](Self::decay) with x held within ±708. With no branch and no call, it overlaps with its neighbours.
    #[inline(always)]
    fn quick_decay(self) -> (Self, Self) {
        self.decay()
    }

    /// The same for `powf`, where the base and the result are normal numbers.
    #[inline(always)]
    fn quick_powf(self, power: Self) -> Self {
        self.powf(power)
    }

    /// The same for `ln` of a normal number.
    #[inline(always)]
    fn quick_ln(self) -> Self {
        self.ln()
    }

    comparisons!(below <, at_most <=, above >, at_least >=, equals ==);

    #[inline(always)]
    fn of(value: f64) -> Self {
        value.into()
    }

    #[inline(always)]
    fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self::from_fn(|lane| f(self.lane(lane)))
    }

    #[inline(always)]
    fn is_nan(self) -> Self::Mask {
        !self.equals(self)
    }

    #[inline(always)]
    fn is_finite(self) -> Self::Mask {
        self.abs().below(f64::INFINITY)
    }

    /// `other` where self is NaN.
    #[inline(always)]
    fn min(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        self.below(other).select(self, other)
    }

    #[inline(always)]
    fn max(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        self.above(other).select(self, other)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self.map(f64::abs)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        self.map(f64::sqrt)
    }

    #[inline(always)]
    fn recip(self) -> Self {
        self.map(f64::recip)
    }

    #[inline(always)]
    fn floor(self) -> Self {
        self.map(f64::floor)
    }

    /// 1 − self.
    #[inline(always)]
    fn complement(self) -> Self {
        Self::of(1.0) - self
    }

    /// self·other, where 0 times anything is 0: free events cost nothing, however many there are.
    #[inline(always)]
    fn weighs(self, other: Self) -> Self {
        self.equals(0.0).select(0.0, self * other)
    }

    /// The polynomial with these coefficients, lowest power first.
    #[inline(always)]
    fn polynomial<const N: usize>(self, coefficients: &[f64; N]) -> Self {
        let square = self * self;
        let (mut even, mut odd) = (Self::of(coefficients[N - 2]), Self::of(coefficients[N - 1]));
        for pair in coefficients.as_chunks::<2>().0.iter().rev().skip(1) {
            (even, odd) = (even.times_plus(square, pair[0]), odd.times_plus(square, pair[1]));
        }
        odd.times_plus(self, even)
    }
}

/// Runs a block of arithmetic on the type `R`, and all that is inlined into it, with the processor's SIMD.
/// A closure of some size within it needs `#[inline(always)]` to share in that.
#[macro_export]
macro_rules! in_lanes {
    ($real:ty, $work:expr) => {{
        // Each use has its own, so that the compiler can share the modules among its threads.
        $crate::vectorised! {
            fn with_simd<T, F: FnOnce() -> T>(work: F) -> T {
                work()
            }
        }
        #[inline(always)]
        fn run<L: $crate::numerics::lanes::Real, T>(work: impl FnOnce() -> T) -> T {
            if const { L::LANES == 1 } { work() } else { with_simd(work) }
        }
        run::<$real, _>(
            #[inline(always)]
            || $work,
        )
    }};
}

impl Mask<f64> for bool {
    #[inline(always)]
    fn of(holds: bool) -> Self {
        holds
    }

    #[inline(always)]
    fn lane(self, _: usize) -> bool {
        self
    }

    #[inline(always)]
    fn any(self) -> bool {
        self
    }
}

impl Real for f64 {
    const LANES: usize = 1;
    type Mask = bool;

    #[inline(always)]
    fn from_fn(mut value: impl FnMut(usize) -> f64) -> Self {
        value(0)
    }

    #[inline(always)]
    fn lane(&self, _: usize) -> f64 {
        *self
    }

    #[inline(always)]
    fn compare(self, other: Self, holds: impl Fn(f64, f64) -> bool) -> bool {
        holds(self, other)
    }

    fn exp(self) -> Self {
        self.exp()
    }

    fn ln(self) -> Self {
        self.ln()
    }

    fn ln_1p(self) -> Self {
        self.ln_1p()
    }

    fn powf(self, power: Self) -> Self {
        self.powf(power)
    }

    fn decay(self) -> (Self, Self) {
        let smaller = if self < 0.7 { -(-self).exp_m1() } else { (-self).exp() };
        if self < 0.7 { (1.0 - smaller, smaller) } else { (smaller, 1.0 - smaller) }
    }

    #[inline(always)]
    fn times_plus(self, factor: Self, term: impl Into<Self>) -> Self {
        self * factor + term.into()
    }
}

/// A plain loop, which is always inlined where `array::from_fn` may not be.
#[inline(always)]
fn each_lane<T: Copy + Default>(mut value: impl FnMut(usize) -> T) -> [T; LANES] {
    let (mut values, mut lane) = ([T::default(); LANES], 0);
    while lane < LANES {
        values[lane] = value(lane);
        lane += 1;
    }
    values
}

macro_rules! operators {
    ($type:ident, [$($trait:ident $method:ident),*], $other:ty, $read:expr) => {$(
        impl $trait<$other> for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: $other) -> Self {
                Self(each_lane(|lane| self.0[lane].$method($read(&other, lane))))
            }
        }
    )*};
}

operators!(Row, [Add add, Sub sub, Mul mul, Div div], Row, Row::lane);
operators!(Row, [Add add, Sub sub, Mul mul, Div div], f64, f64::lane);
operators!(Flags, [BitAnd bitand, BitOr bitor], Flags, |other: &Flags, lane: usize| other.0[lane]);

impl Neg for Row {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.map(f64::neg)
    }
}

impl Not for Flags {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(each_lane(|lane| !self.0[lane]))
    }
}

impl From<f64> for Row {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self([value; LANES])
    }
}

impl Mask<Row> for Flags {
    #[inline(always)]
    fn of(holds: bool) -> Self {
        Self([-i64::from(holds); LANES])
    }

    #[inline(always)]
    fn lane(self, lane: usize) -> bool {
        self.0[lane] < 0
    }

    #[inline(always)]
    fn any(self) -> bool {
        self.0.iter().fold(0, |any, flag| any | flag) < 0
    }
}

impl Row {
    /// The sum of the lanes, in an order that is the same for every instruction set.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        let quarter = |lane: usize| (self.0[lane] + self.0[lane + 4]) + (self.0[lane + 8] + self.0[lane + 12]);
        (quarter(0) + quarter(2)) + (quarter(1) + quarter(3))
    }

    /// In each lane, `total` plus the lanes before it. All lanes are then added to `total`.
    #[inline(always)]
    pub fn sums_before(self, total: &mut f64) -> Self {
        Self::from_fn(|lane| std::mem::replace(total, *total + self.0[lane]))
    }

    /// `first`, `first` + 1, and so on.
    #[inline(always)]
    pub fn counting_from(first: f64) -> Self {
        Self::from_fn(|lane| lane as f64) + first
    }
}

/// Mends the lanes in which eˣ is NaN, or at or beyond the ends of the range of floats.
#[cold]
fn far_exp(x: &Row, power: &Row) -> Row {
    Row::from_fn(|lane| match x.0[lane] {
        -708.0..=708.0 => power.0[lane],
        ..-746.0 => 0.0,
        x => x.exp(),
    })
}

#[cold]
fn far_ln(x: &Row, logarithm: &Row) -> Row {
    Row::from_fn(|lane| match x.0[lane] {
        f64::MIN_POSITIVE..=f64::MAX => logarithm.0[lane],
        0.0 => f64::NEG_INFINITY,
        x if x.is_nan() || x == f64::INFINITY => x,
        x => x.ln(),
    })
}

// Each of these stands once in the machine code. The system's function serves the lanes that a kernel cannot. A lane
// that is not wanted holds NaN, so that must pass through a kernel.
#[inline(always)]
fn exp_inline(x: Row) -> Row {
    let power = x.map(|x| simd::exp_and_exp_m1(x).0);
    if x.abs().above(708.0).any() { far_exp(&x, &power) } else { power }
}

#[inline(always)]
fn ln_inline(x: Row) -> Row {
    let logarithm = x.map(simd::ln) + x * 0.0;
    if (x.below(f64::MIN_POSITIVE) | x.above(f64::MAX)).any() { far_ln(&x, &logarithm) } else { logarithm }
}

#[inline(always)]
fn decay_within_range(x: Row) -> (Row, Row) {
    let (mut left, mut lost) = (Row::default(), Row::default());
    for lane in 0..LANES {
        let (power, excess) = simd::exp_and_exp_m1(-x.0[lane]);
        (left.0[lane], lost.0[lane]) = (power, 0.0 - excess);
    }
    (left, lost)
}

vectorised! {
    fn exp_of_row(x: &Row) -> Row {
        exp_inline(*x)
    }
}

vectorised! {
    fn ln_of_row(x: &Row) -> Row {
        ln_inline(*x)
    }
}

vectorised! {
    fn power_of_row(x: &Row, power: &Row) -> Row {
        power.equals(1.0).select(*x, exp_inline(ln_inline(*x) * *power))
    }
}

vectorised! {
    fn decay_of_row(x: &Row) -> (Row, Row) {
        let ((left, lost), odd) = (decay_within_range(*x), x.abs().above(708.0));
        if !odd.any() {
            return (left, lost);
        }
        let left = far_exp(&-*x, &left);
        (left, odd.select(left.complement(), lost))
    }
}

impl Real for Row {
    const LANES: usize = LANES;
    type Mask = Flags;

    #[inline(always)]
    fn from_fn(value: impl FnMut(usize) -> f64) -> Self {
        Self(each_lane(value))
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        self.0[lane]
    }

    #[inline(always)]
    fn compare(self, other: Self, holds: impl Fn(f64, f64) -> bool) -> Flags {
        Flags(each_lane(|lane| -i64::from(holds(self.0[lane], other.0[lane]))))
    }

    #[inline(always)]
    fn exp(self) -> Self {
        exp_of_row(&self)
    }

    #[inline(always)]
    fn ln(self) -> Self {
        ln_of_row(&self)
    }

    #[inline(always)]
    fn ln_1p(self) -> Self {
        // The second term is what rounding took from the sum.
        let sum = self + 1.0;
        let lost = (self - (sum - 1.0)) / sum;
        sum.ln() + lost.is_nan().select(0.0, lost)
    }

    #[inline(always)]
    fn powf(self, power: Self) -> Self {
        power_of_row(&self, &power)
    }

    #[inline(always)]
    fn decay(self) -> (Self, Self) {
        decay_of_row(&self)
    }

    #[inline(always)]
    fn quick_decay(self) -> (Self, Self) {
        decay_within_range(self.map(|x| x.clamp(-708.0, 708.0)))
    }

    #[inline(always)]
    fn quick_powf(self, power: Self) -> Self {
        (self.quick_ln() * power).map(|x| simd::exp_and_exp_m1(x).0)
    }

    #[inline(always)]
    fn quick_ln(self) -> Self {
        self.map(simd::ln)
    }

    #[inline(always)]
    fn times_plus(self, factor: Self, term: impl Into<Self>) -> Self {
        let term = term.into();
        Self::from_fn(|lane| self.0[lane].mul_add(factor.0[lane], term.0[lane]))
    }
}
