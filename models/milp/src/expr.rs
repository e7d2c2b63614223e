//! Linear expressions, and the constraints made from them.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use crate::Col;

/// A sum of `coefficient * column` terms and a constant.
///
/// Terms keep the order in which they were written. The model merges repeated ones.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Expr {
    pub(crate) terms: Vec<(Col, f64)>,
    pub(crate) constant: f64,
}

/// `lower <= terms <= upper`, ready for [`Model::add_row`](crate::Model::add_row).
#[derive(Debug, Clone, PartialEq)]
#[must_use = "a constraint does nothing until it is added to a model"]
pub struct Constraint {
    pub(crate) terms: Vec<(Col, f64)>,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

/// Adds up columns, `(column, coefficient)` pairs, numbers or expressions.
#[inline]
pub fn sum<T>(parts: impl IntoIterator<Item = T>) -> Expr
where
    Expr: AddAssign<T>,
{
    let parts = parts.into_iter();
    // The spare room takes the right-hand side that usually follows.
    let mut total = Expr { terms: Vec::with_capacity(parts.size_hint().0 + 2), constant: 0.0 };
    parts.for_each(|part| total += part);
    total
}

impl Expr {
    /// Whether no column appears.
    pub fn is_constant(&self) -> bool {
        self.terms.is_empty()
    }

    /// The value at a point, which has one entry per column.
    ///
    /// # Panics
    /// If the point is too short for one of the columns.
    pub fn value(&self, point: &[f64]) -> f64 {
        self.terms.iter().fold(self.constant, |total, &(col, a)| total + a * point[col.index()])
    }

    /// `self <= limit`
    pub fn at_most<T>(self, limit: T) -> Constraint
    where
        Expr: SubAssign<T>,
    {
        (self - limit).compared_with_zero(false, true)
    }

    /// `self >= limit`
    pub fn at_least<T>(self, limit: T) -> Constraint
    where
        Expr: SubAssign<T>,
    {
        (self - limit).compared_with_zero(true, false)
    }

    /// `self = other`
    pub fn equals<T>(self, other: T) -> Constraint
    where
        Expr: SubAssign<T>,
    {
        (self - other).compared_with_zero(true, true)
    }

    /// `lower <= self <= upper`
    pub fn between(self, lower: f64, upper: f64) -> Constraint {
        Constraint { terms: self.terms, lower: lower - self.constant, upper: upper - self.constant }
    }

    #[inline]
    fn compared_with_zero(self, below: bool, above: bool) -> Constraint {
        let side = 0.0 - self.constant;
        Constraint {
            terms: self.terms,
            lower: if below { side } else { f64::NEG_INFINITY },
            upper: if above { side } else { f64::INFINITY },
        }
    }
}

impl Col {
    /// `self <= limit`
    pub fn at_most<T>(self, limit: T) -> Constraint
    where
        Expr: SubAssign<T>,
    {
        Expr::from(self).at_most(limit)
    }

    /// `self >= limit`
    pub fn at_least<T>(self, limit: T) -> Constraint
    where
        Expr: SubAssign<T>,
    {
        Expr::from(self).at_least(limit)
    }

    /// `self = other`
    pub fn equals<T>(self, other: T) -> Constraint
    where
        Expr: SubAssign<T>,
    {
        Expr::from(self).equals(other)
    }
}

impl From<f64> for Expr {
    #[inline]
    fn from(constant: f64) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl From<Col> for Expr {
    #[inline]
    fn from(col: Col) -> Self {
        1.0 * col
    }
}

impl AddAssign<(Col, f64)> for Expr {
    #[inline]
    fn add_assign(&mut self, term: (Col, f64)) {
        self.terms.push(term);
    }
}

impl SubAssign<(Col, f64)> for Expr {
    #[inline]
    fn sub_assign(&mut self, (col, coefficient): (Col, f64)) {
        self.terms.push((col, -coefficient));
    }
}

/// Writes one of `+=` and `-=` for each thing that an expression can hold.
macro_rules! accumulate {
    ($trait:ident, $method:ident) => {
        impl $trait<Col> for Expr {
            #[inline]
            fn $method(&mut self, col: Col) {
                self.$method((col, 1.0));
            }
        }

        impl $trait<&Col> for Expr {
            #[inline]
            fn $method(&mut self, col: &Col) {
                self.$method(*col);
            }
        }

        impl $trait<f64> for Expr {
            #[inline]
            fn $method(&mut self, constant: f64) {
                self.constant.$method(constant);
            }
        }

        impl $trait<&Expr> for Expr {
            #[inline]
            fn $method(&mut self, other: &Expr) {
                self.terms.reserve(other.terms.len());
                other.terms.iter().for_each(|&term| self.$method(term));
                self.$method(other.constant);
            }
        }

        impl $trait<Expr> for Expr {
            #[inline]
            fn $method(&mut self, other: Expr) {
                self.$method(&other);
            }
        }
    };
}
accumulate!(AddAssign, add_assign);
accumulate!(SubAssign, sub_assign);

/// Writes one of `+` and `-` with an expression, a column or a number on its left.
macro_rules! combine {
    ($trait:ident, $method:ident, $assign:ident, $assign_method:ident) => {
        impl<T> $trait<T> for Expr
        where
            Expr: $assign<T>,
        {
            type Output = Expr;
            fn $method(mut self, other: T) -> Expr {
                self.$assign_method(other);
                self
            }
        }

        impl<T> $trait<T> for Col
        where
            Expr: $assign<T>,
        {
            type Output = Expr;
            fn $method(self, other: T) -> Expr {
                Expr::from(self).$method(other)
            }
        }

        impl $trait<Col> for f64 {
            type Output = Expr;
            fn $method(self, other: Col) -> Expr {
                Expr::from(self).$method(other)
            }
        }

        impl $trait<Expr> for f64 {
            type Output = Expr;
            fn $method(self, other: Expr) -> Expr {
                Expr::from(self).$method(other)
            }
        }
    };
}
combine!(Add, add, AddAssign, add_assign);
combine!(Sub, sub, SubAssign, sub_assign);

impl MulAssign<f64> for Expr {
    fn mul_assign(&mut self, factor: f64) {
        self.terms.iter_mut().for_each(|term| term.1 *= factor);
        self.constant *= factor;
    }
}

impl Mul<f64> for Expr {
    type Output = Expr;
    fn mul(mut self, factor: f64) -> Expr {
        self *= factor;
        self
    }
}

impl Mul<Expr> for f64 {
    type Output = Expr;
    fn mul(self, expr: Expr) -> Expr {
        expr * self
    }
}

impl Mul<f64> for Col {
    type Output = Expr;
    #[inline]
    fn mul(self, coefficient: f64) -> Expr {
        sum([(self, coefficient)])
    }
}

impl Mul<Col> for f64 {
    type Output = Expr;
    #[inline]
    fn mul(self, col: Col) -> Expr {
        col * self
    }
}

impl Neg for Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        self * -1.0
    }
}

impl Neg for Col {
    type Output = Expr;
    fn neg(self) -> Expr {
        self * -1.0
    }
}

impl<T> Sum<T> for Expr
where
    Expr: AddAssign<T>,
{
    fn sum<I: Iterator<Item = T>>(parts: I) -> Self {
        sum(parts)
    }
}
