//! Finds a table among the sheets of a workbook.

use super::{Column, Header};
use crate::files::Worksheet;
use crate::input::error::{Error, Findings};
use crate::text::{listed, quoted};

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
    pub(in crate::input) const TRAFFIC: Self =
        Self(&["traffic", "traffic matrix", "matrix"], super::traffic::COLUMNS);
    pub(in crate::input) const PEAKS: Self = Self(&["peaks"], super::peaks::COLUMNS);
    pub(in crate::input) const MODULES: Self =
        Self(&["modules", "module"], super::modules::COLUMNS);
    pub(in crate::input) const APPLIANCES: Self =
        Self(&["appliances", "appliance", "caches"], super::appliances::COLUMNS);
    pub(in crate::input) const HIT_CURVE: Self =
        Self(&["hit curve", "hit_curve", "hit-curve"], super::hit_curve::COLUMNS);
    const POPS: Self =
        Self(&["routers", "router", "pops", "pop", "sites", "nodes"], super::routers::COLUMNS);

    /// Under an IGP their sheet has more names.
    pub(in crate::input) fn routers(is_igp: bool) -> Self {
        if is_igp { Self::POPS } else { Self::ROUTERS }
    }

    /// The sheet that has this kind's name. If that is hidden, a visible one that is plainly its
    /// successor goes before it.
    pub(in crate::input) fn named(self, sheets: &[Worksheet]) -> Option<&Worksheet> {
        let named = self.with_name(sheets).min_by_key(|sheet| sheet.is_hidden)?;
        if !named.is_hidden {
            return Some(named);
        }
        let headings =
            |sheet: &Worksheet| Some(self.header(sheet)?.headings.join("\t").to_lowercase());
        let (old_headings, stem) = (headings(named), self.0[0].trim_end_matches('s'));
        let succeeds = |sheet: &&Worksheet| {
            let has_like_name = sheet.name.to_lowercase().contains(stem);
            let own_headings = headings(sheet).filter(|_| !sheet.is_hidden);
            own_headings.is_some() && (has_like_name || own_headings == old_headings)
        };
        match sheets.iter().filter(succeeds).collect::<Vec<_>>()[..] {
            [only] => Some(only),
            _ => Some(named),
        }
    }

    /// That sheet, or else the only one with this kind's columns, or else the only one. A hidden
    /// sheet counts only where no visible one does.
    pub(in crate::input) fn find<'a>(
        self,
        sheets: &'a [Worksheet],
        found: &mut Findings,
    ) -> Result<&'a Worksheet, Error> {
        let mut candidates = Vec::from_iter(self.named(sheets));
        if candidates.is_empty() {
            candidates.extend(sheets.iter().filter(|sheet| self.header(sheet).is_some()));
        }
        if candidates.is_empty() {
            candidates.extend(sheets);
        }
        if candidates.iter().any(|sheet| !sheet.is_hidden) {
            candidates.retain(|sheet| !sheet.is_hidden);
        }
        match candidates[..] {
            [only] => {
                found.turn_to(only);
                let passed_over = |it: &&Worksheet| it.is_hidden && it.name != only.name;
                if let Some(hidden) = self.with_name(sheets).find(passed_over) {
                    let name = quoted(&hidden.name);
                    found.note(format_args!("read in place of the hidden sheet {name}"));
                }
                Ok(only)
            }
            [] => Err(found.stop(None, "the workbook is empty")),
            _ => {
                let (wanted, others) = (self.0[0], sheet_names(sheets.iter()));
                Err(found.stop(None, format!("no sheet is named \"{wanted}\"; there are {others}")))
            }
        }
    }

    fn with_name(self, sheets: &[Worksheet]) -> impl Iterator<Item = &Worksheet> {
        self.0.iter().flat_map(move |name| {
            sheets.iter().filter(|sheet| sheet.name.trim().eq_ignore_ascii_case(name))
        })
    }

    /// A sheet's header, if that has this kind's columns.
    fn header(self, sheet: &Worksheet) -> Option<Header> {
        Header::find(&sheet.text, self.1).filter(Header::is_complete)
    }
}

pub(in crate::input) fn sheet_names<'a>(sheets: impl Iterator<Item = &'a Worksheet>) -> String {
    let name = |sheet: &Worksheet| {
        format!("{}{}", quoted(&sheet.name), if sheet.is_hidden { " (hidden)" } else { "" })
    };
    listed(&sheets.map(name).collect::<Vec<_>>(), 9)
}
