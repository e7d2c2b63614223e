//! Why a model refuses a column, a row or an objective.

/// A number or column that has no meaning in a model. The model is left as it was.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A coefficient is NaN or infinite, on its own or once repeated terms are merged.
    #[error("{place}: the coefficient of {column} is {value}, not a finite number")]
    #[non_exhaustive]
    Coefficient {
        /// The row, or the objective.
        place: String,
        /// The column's name.
        column: String,
        /// The coefficient.
        value: f64,
    },
    /// A bound is NaN, or infinite on the wrong side.
    #[error("{place}: no number lies between {lower} and {upper}")]
    #[non_exhaustive]
    Bounds {
        /// The row or column.
        place: String,
        /// The lower bound.
        lower: f64,
        /// The upper bound.
        upper: f64,
    },
    /// The objective's constant is NaN or infinite.
    #[error("the objective: its constant is {0}, not a finite number")]
    Constant(f64),
    /// An expression holds a column that another model made.
    #[error("{place}: column number {index} is not in this model")]
    #[non_exhaustive]
    ForeignColumn {
        /// The row, or the objective.
        place: String,
        /// The column's position in the model that made it.
        index: usize,
    },
    /// The model has outgrown its 32-bit indices.
    #[error("a model holds at most {} columns and as many rows", u32::MAX)]
    TooLarge,
}
