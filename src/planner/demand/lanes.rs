//! Eight objects at a time, in a form that compiles to vector instructions.
//!
//! Every operation is lane by lane, so results have the same bits on every processor.

use std::array;
use std::ops::{Add, AddAssign, Mul, Sub};

pub(crate) const WIDTH: usize = 8;

/// A set of lanes, one bit each.
pub(crate) type Mask = u8;

#[derive(Debug, Clone, Copy, PartialEq)]
#[repr(align(64))]
pub(crate) struct Lanes(pub(crate) [f64; WIDTH]);

static INDICATORS: [Lanes; 1 << WIDTH] = {
    let mut table = [Lanes::ZERO; 1 << WIDTH];
    let mut entry = 0;
    while entry < WIDTH << WIDTH {
        let (mask, lane) = (entry / WIDTH, entry % WIDTH);
        table[mask].0[lane] = (mask >> lane & 1) as f64;
        entry += 1;
    }
    table
};

impl Lanes {
    pub(crate) const ZERO: Self = Self::all(0.0);
    pub(crate) const ONE: Self = Self::all(1.0);

    #[inline(always)]
    pub(crate) const fn all(value: f64) -> Self {
        Self([value; WIDTH])
    }

    /// One in the mask's lanes, and zero in the rest.
    #[inline(always)]
    pub(crate) fn indicator(mask: Mask) -> Self {
        INDICATORS[usize::from(mask)]
    }

    #[inline(always)]
    fn zip(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self(array::from_fn(|lane| combine(self.0[lane], other.0[lane])))
    }

    // `f64::min` and `f64::max` look for NaN, which takes three instructions in place of one.
    #[inline(always)]
    pub(crate) fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub(crate) fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    /// How far each lane is above `floor`, or zero.
    #[inline(always)]
    pub(crate) fn excess(self, floor: Self) -> Self {
        (self - floor).max(Self::ZERO)
    }

    /// `then` in the lanes where `self` is above `other`, and `otherwise` in the rest.
    #[inline(always)]
    pub(crate) fn if_above(self, other: Self, then: Self, otherwise: Self) -> Self {
        Self(array::from_fn(|lane| {
            if self.0[lane] > other.0[lane] { then.0[lane] } else { otherwise.0[lane] }
        }))
    }

    /// The lanes where `self` is above `other`.
    #[inline(always)]
    pub(crate) fn above(self, other: Self) -> Mask {
        (0..WIDTH).fold(0, |mask, lane| mask | Mask::from(self.0[lane] > other.0[lane]) << lane)
    }

    #[inline(always)]
    pub(crate) fn sum(self) -> f64 {
        self.reduce(|a, b| a + b)
    }

    /// The sum of a loop's accumulator. The compiler vectorises the loop only if it has to store
    /// the lanes together.
    #[inline(always)]
    pub(crate) fn total(self) -> f64 {
        std::hint::black_box(self).sum()
    }

    #[inline(always)]
    pub(crate) fn largest(self) -> f64 {
        self.reduce(|a, b| if a > b { a } else { b })
    }

    /// Folds the upper half onto the lower, again and again.
    #[inline(always)]
    fn reduce(self, combine: impl Fn(f64, f64) -> f64) -> f64 {
        let half: [f64; 4] = array::from_fn(|lane| combine(self.0[lane], self.0[lane + 4]));
        combine(combine(half[0], half[2]), combine(half[1], half[3]))
    }
}

/// The lanes in a mask, lowest first.
pub(crate) fn lanes_in(mask: Mask) -> impl Iterator<Item = usize> {
    let unless_empty = |mask: Mask| (mask != 0).then_some(mask);
    std::iter::successors(unless_empty(mask), move |mask| unless_empty(mask & (mask - 1)))
        .map(|mask| mask.trailing_zeros() as usize)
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

impl Mul<f64> for Lanes {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self * Self::all(factor)
    }
}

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
pub(crate) use vectorised;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mask_and_its_indicator_name_the_same_lanes() {
        for mask in 0..=Mask::MAX {
            let indicator = Lanes::indicator(mask);
            assert_eq!(indicator.above(Lanes::ZERO), mask);
            assert_eq!(indicator.sum(), f64::from(mask.count_ones()));
            assert!(lanes_in(mask).eq((0..WIDTH).filter(|&lane| indicator.0[lane] == 1.0)));
        }
    }
}
