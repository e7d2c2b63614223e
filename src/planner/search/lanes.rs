//! Sixteen objects at a time, in a form that compiles to vector instructions.
//!
//! Every operation is lane by lane, so results have the same bits on every processor.

use std::array;
use std::ops::{Add, AddAssign, Mul, Sub};

pub(super) const WIDTH: usize = 16;

#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub(super) struct Lanes(pub(super) [f64; WIDTH]);

impl Lanes {
    pub(super) const ZERO: Self = Self::all(0.0);
    pub(super) const ONE: Self = Self::all(1.0);

    #[inline(always)]
    pub(super) const fn all(value: f64) -> Self {
        Self([value; WIDTH])
    }

    #[inline(always)]
    fn zip(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self(array::from_fn(|lane| combine(self.0[lane], other.0[lane])))
    }

    // `f64::min` and `f64::max` look for NaN, which takes three instructions in place of one.
    #[inline(always)]
    pub(super) fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub(super) fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    /// How far each lane is above `floor`, or zero.
    #[inline(always)]
    pub(super) fn excess(self, floor: Self) -> Self {
        (self - floor).max(Self::ZERO)
    }

    /// `then` in the lanes where `self` is above `other`, and `otherwise` in the rest.
    #[inline(always)]
    pub(super) fn if_above(self, other: Self, then: Self, otherwise: Self) -> Self {
        Self(array::from_fn(|lane| {
            if self.0[lane] > other.0[lane] { then.0[lane] } else { otherwise.0[lane] }
        }))
    }

    #[inline(always)]
    pub(super) fn sum(self) -> f64 {
        self.reduce(|a, b| a + b)
    }

    #[inline(always)]
    pub(super) fn largest(self) -> f64 {
        self.reduce(|a, b| if a > b { a } else { b })
    }

    /// Folds the upper half onto the lower, again and again.
    #[inline(always)]
    fn reduce(self, combine: impl Fn(f64, f64) -> f64) -> f64 {
        let half: [f64; 8] = array::from_fn(|lane| combine(self.0[lane], self.0[lane + 8]));
        let quarter: [f64; 4] = array::from_fn(|lane| combine(half[lane], half[lane + 4]));
        combine(combine(quarter[0], quarter[2]), combine(quarter[1], quarter[3]))
    }
}

macro_rules! operator {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f64::$method)
            }
        }
    )*};
}
operator!(Add add, Sub sub, Mul mul);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// Compiles functions for AVX-512, AVX2 and the baseline, and picks among them at run time.
macro_rules! vectorised {
    ($($function:item)*) => {$(
        #[multiversion::multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
        $function
    )*};
}
pub(super) use vectorised;
