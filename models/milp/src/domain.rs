//! The values that a column may take.

/// Whether a column takes any value between its bounds, or whole ones only.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Any real value.
    Continuous,
    /// Whole values.
    Integer,
    /// Whole values, with bounds of exactly 0 and 1.
    Binary,
}

/// A column's bounds and integrality. A missing bound is infinite.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Domain {
    /// The least value.
    pub lower: f64,
    /// The greatest value.
    pub upper: f64,
    /// Whether only whole values are allowed.
    pub integer: bool,
}

impl Domain {
    /// Zero or one.
    pub const BINARY: Self = Self::integer(0.0, 1.0);
    /// Any real value from zero up.
    pub const NON_NEGATIVE: Self = Self::continuous(0.0, f64::INFINITY);
    /// Any real value.
    pub const FREE: Self = Self::continuous(f64::NEG_INFINITY, f64::INFINITY);

    /// Any real value from `lower` to `upper`.
    pub const fn continuous(lower: f64, upper: f64) -> Self {
        Self { lower, upper, integer: false }
    }

    /// Any whole value from `lower` to `upper`.
    pub const fn integer(lower: f64, upper: f64) -> Self {
        Self { lower, upper, integer: true }
    }

    /// The kind of column that has this domain.
    pub fn kind(self) -> Kind {
        if !self.integer {
            Kind::Continuous
        } else if self == Self::BINARY {
            Kind::Binary
        } else {
            Kind::Integer
        }
    }
}
