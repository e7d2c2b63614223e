//! Refuses a model that would not fit in memory, before any of it is built.

use super::{FormulationError, Result, Scope};
use crate::Formulation;

/// Bytes in the IR, with names and with what writing a file takes.
const BYTES_PER_COLUMN: f64 = 44.0;
const BYTES_PER_ROW: f64 = 30.0;
const BYTES_PER_NONZERO: f64 = 15.0;

/// What an engine needs to presolve a model and start on it, as a multiple of the IR.
const ENGINE_FACTOR: f64 = 8.0;

/// A model this small is built without asking.
const SMALL: f64 = 64e6;

/// The counts that a model will have, or a little more.
#[derive(Debug, Clone, Copy)]
pub(super) struct Size {
    pub(super) columns: f64,
    pub(super) rows: f64,
    pub(super) nonzeros: f64,
}

impl Size {
    pub(super) fn check(self, formulation: Formulation, scope: &Scope) -> Result {
        let Self { columns, rows, nonzeros } = self;
        let ir = columns * BYTES_PER_COLUMN + rows * BYTES_PER_ROW + nonzeros * BYTES_PER_NONZERO;
        let needed = if scope.solved_here { ir * ENGINE_FACTOR } else { ir };
        if needed < SMALL {
            return Ok(());
        }
        // Arrays reserve more addresses than they use.
        let lack = match scope.memory.map(|available| available() / 1.25) {
            Some(available) if needed <= available => return Ok(()),
            Some(available) => format!("and {:.1} GB is available", available / 1e9),
            None if Vec::<u8>::new().try_reserve_exact(needed as usize).is_ok() => return Ok(()),
            None => "which cannot be had".to_owned(),
        };
        let advice = match formulation {
            Formulation::Paper => "the compact formulation has the same optimum and is far smaller",
            _ => "the auto and search methods plan without the whole model",
        };
        Err(FormulationError::TooLarge(format!(
            "the {formulation} model is too large: about {:.1} million columns, {:.1} million rows \
             and {:.1} million nonzeros need {:.1} GB of memory, {lack}; {advice}",
            columns / 1e6,
            rows / 1e6,
            nonzeros / 1e6,
            needed / 1e9,
        )))
    }
}
