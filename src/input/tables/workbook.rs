//! Finds a table among the sheets of a workbook.

use super::{Column, Header};
use crate::files::Worksheet;
use crate::input::error::{Error, Findings, quoted};
use crate::text::listed;

/// A kind of table: the names of its sheet, and its columns.
#[derive(Clone, Copy)]
pub(in crate::input) struct Kind(
    pub(in crate::input) &'static [&'static str],
    pub(in crate::input) &'static [Column],
);

impl Kind {
    pub(in crate::input) const DEMAND: Self = Self(&["demand", "demands"], super::demand::COLUMNS);
    pub(in crate::input) const CATALOG: Self =
        Self(&["catalog", "catalogue"], super::catalog::COLUMNS);
    pub(in crate::input) const ROUTERS: Self =
        Self(&["routers", "router"], super::routers::COLUMNS);

    /// The sheet that has this kind's name.
    pub(in crate::input) fn named(self, sheets: &[Worksheet]) -> Option<&Worksheet> {
        let named = |name| sheets.iter().find(|it| it.name.trim().eq_ignore_ascii_case(name));
        self.0.iter().copied().find_map(named)
    }

    /// That sheet, or else the only one, or else the only one with this kind's columns.
    pub(in crate::input) fn find<'a>(
        self,
        sheets: &'a [Worksheet],
        found: &mut Findings,
    ) -> Result<&'a Worksheet, Error> {
        let fits = |sheet: &&Worksheet| {
            sheets.len() == 1
                || Header::find(&sheet.text, self.1).is_some_and(|it| it.is_complete())
        };
        let fitting: Vec<_> = match self.named(sheets) {
            Some(named) => vec![named],
            None => sheets.iter().filter(fits).collect(),
        };
        match fitting[..] {
            [only] => {
                found.turn_to(&only.name);
                Ok(only)
            }
            _ if sheets.is_empty() => Err(found.stop(None, "the workbook is empty")),
            _ => {
                let (wanted, others) = (self.0[0], sheet_names(sheets.iter()));
                Err(found.stop(None, format!("no sheet is named \"{wanted}\"; there are {others}")))
            }
        }
    }
}

pub(in crate::input) fn sheet_names<'a>(sheets: impl Iterator<Item = &'a Worksheet>) -> String {
    listed(&sheets.map(|sheet| quoted(&sheet.name).to_string()).collect::<Vec<_>>(), 9)
}
