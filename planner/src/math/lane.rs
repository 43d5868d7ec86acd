//! One double, or a vector of them, behind one trait; and the one choice of vector instructions.
//!
//! Every operation is the plain IEEE one on each element, and none is fused, so all widths give
//! the same bits. Code on lanes is inlined whole into the function that enables the instructions.

use std::f64::consts::TAU;
use std::ops::{Add, Div, Mul, Neg, Sub};

use pulp::{Arch, Simd, WithSimd, bytemuck};

use super::Lanes;

/// Doubles that are computed side by side.
pub trait Lane:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// The number of doubles.
    const WIDTH: usize;

    /// `value` in every place. It takes a lane as proof that the instructions exist.
    fn splat(self, value: f64) -> Self;

    /// The doubles.
    fn values(&self) -> &[f64];

    /// The doubles, to be changed.
    fn values_mut(&mut self) -> &mut [f64];

    /// `then` where `self < other`, and `otherwise` elsewhere, as where either is NaN.
    fn if_below(self, other: Self, then: Self, otherwise: Self) -> Self;

    /// The magnitude.
    fn abs(self) -> Self;

    /// The square root.
    fn sqrt(self) -> Self;

    /// A bit for each place where `self < other`.
    fn below(self, other: Self) -> u8;

    /// The doubles of `lanes` from `first` on.
    #[inline(always)]
    fn read(mut self, lanes: &Lanes, first: usize) -> Self {
        self.values_mut().copy_from_slice(&lanes.0[first..][..Self::WIDTH]);
        self
    }

    /// Undoes [`read`](Self::read).
    #[inline(always)]
    fn write(self, lanes: &mut Lanes, first: usize) {
        lanes.0[first..][..Self::WIDTH].copy_from_slice(self.values());
    }

    /// The sine and the cosine, to within 2e-15 for angles up to a million. They are Taylor's
    /// series of a quarter of the angle, less its whole turns, doubled twice.
    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        // Adding this rounds to a whole number. A turn is a head whose multiples are exact, and a tail.
        const ROUND: f64 = 1.5 * (1_u64 << 52) as f64;
        const TURN: [f64; 2] = [6.283_185_306_936_502_5, 2.430_840_202_602_477e-10];
        let (turns, one) = (self * (1.0 / TAU) + ROUND - ROUND, self.splat(1.0));
        let quarter = (self - turns * TURN[0] - turns * TURN[1]) * 0.25;
        let (square, mut sin, mut cos) = (quarter * quarter, one, one);
        for k in [16.0, 14.0, 12.0, 10.0, 8.0, 6.0, 4.0, 2.0] {
            sin = one - sin * (square * (1.0 / (k * (k + 1.0))));
            cos = one - cos * (square * (1.0 / (k * (k - 1.0))));
        }
        sin = sin * quarter;
        for _ in 0..2 {
            (sin, cos) = ((sin + sin) * cos, (cos - sin) * (cos + sin));
        }
        (sin, cos)
    }

    /// One over it.
    #[inline(always)]
    fn recip(self) -> Self {
        self.splat(1.0) / self
    }

    /// The lesser, or `self` if either is NaN.
    #[inline(always)]
    fn at_most(self, limit: Self) -> Self {
        limit.if_below(self, limit, self)
    }

    /// The greater, or `self` if either is NaN.
    #[inline(always)]
    fn at_least(self, limit: Self) -> Self {
        self.if_below(limit, limit, self)
    }

    /// Each double with its bits changed.
    #[inline(always)]
    fn map_bits(mut self, change: impl Fn(u64) -> u64) -> Self {
        for value in self.values_mut() {
            *value = f64::from_bits(change(value.to_bits()));
        }
        self
    }
}

impl Lane for f64 {
    const WIDTH: usize = 1;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn values(&self) -> &[f64] {
        std::slice::from_ref(self)
    }

    #[inline(always)]
    fn values_mut(&mut self) -> &mut [f64] {
        std::slice::from_mut(self)
    }

    #[inline(always)]
    fn if_below(self, other: Self, then: Self, otherwise: Self) -> Self {
        std::hint::select_unpredictable(self < other, then, otherwise)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }

    #[inline(always)]
    fn below(self, other: Self) -> u8 {
        u8::from(self < other)
    }
}

#[derive(Clone, Copy)]
struct Vector<S: Simd>(S, S::f64s);

impl<S: Simd> Lane for Vector<S> {
    const WIDTH: usize = S::F64_LANES;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self(self.0, self.0.splat_f64s(value))
    }

    #[inline(always)]
    fn values(&self) -> &[f64] {
        bytemuck::cast_slice(std::slice::from_ref(&self.1))
    }

    #[inline(always)]
    fn values_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.1))
    }

    #[inline(always)]
    fn if_below(self, other: Self, then: Self, otherwise: Self) -> Self {
        let below = self.0.less_than_f64s(self.1, other.1);
        Self(self.0, self.0.select_f64s(below, then.1, otherwise.1))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0, self.0.abs_f64s(self.1))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt_f64s(self.1))
    }

    #[inline(always)]
    fn below(self, other: Self) -> u8 {
        if self.0.first_true_m64s(self.0.less_than_f64s(self.1, other.1)) >= Self::WIDTH {
            return 0;
        }
        let mut bits = 0;
        for place in 0..Self::WIDTH {
            bits |= u8::from(self.values()[place] < other.values()[place]) << place;
        }
        bits
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $operator for Vector<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
            }
        }

        impl<S: Simd> $operator<f64> for Vector<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.splat(other))
            }
        }
    )*};
}

operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Simd> Neg for Vector<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0, self.0.neg_f64s(self.1))
    }
}

/// Work that can be done at any width.
pub(crate) trait Kernel {
    /// Does it on lanes like `zero`.
    fn run<L: Lane>(self, zero: L);
}

/// Runs `kernel` at the width of `instructions`.
pub(crate) fn dispatch(instructions: Arch, kernel: impl Kernel) {
    struct Job<K>(K);

    impl<K: Kernel> WithSimd for Job<K> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            if const { S::F64_LANES == 1 } {
                self.0.run(0.0);
            } else {
                self.0.run(Vector(simd, simd.splat_f64s(0.0)));
            }
        }
    }

    instructions.dispatch(Job(kernel));
}

/// Runs `work` with the widest instructions that the processor has, for its plain loops to use.
/// The closure, and all that it calls in its loops, must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    struct Plain<'a, W, T>(W, &'a mut Option<T>);

    impl<W: FnOnce() -> T, T> Kernel for Plain<'_, W, T> {
        #[inline(always)]
        fn run<L: Lane>(self, _: L) {
            *self.1 = Some((self.0)());
        }
    }

    let mut result = None;
    dispatch(Arch::new(), Plain(work, &mut result));
    result.expect("the kernel has run")
}

/// An array whose length a model chooses.
pub trait Array<T>: Copy + AsRef<[T]> + AsMut<[T]> {
    /// The length.
    const LENGTH: usize;

    /// `value` in every place.
    fn filled(value: T) -> Self;
}

impl<T: Copy, const N: usize> Array<T> for [T; N] {
    const LENGTH: usize = N;

    #[inline(always)]
    fn filled(value: T) -> Self {
        [value; N]
    }
}
