//! The columns that a table may have, and the headings that name them.

use crate::input::quantity::Measure;

/// Words that may follow the name of a column of names, as in `Router ID`.
const NAME_SUFFIXES: [&str; 4] = ["id", "name", "router", "node"];

/// A column that a table must or may have.
#[derive(Clone, Copy)]
pub(in crate::input) struct Column {
    /// Its name, then others that serve when no column has that one.
    pub(super) names: &'static [&'static str],
    pub(super) measure: Option<Measure>,
    pub(super) required: bool,
}

/// How a heading names a column.
pub(super) struct Naming<'h> {
    /// Lower is better: which of the column's names it is, and whether more than a unit follows.
    pub(super) rank: (usize, bool),
    /// What follows the name, as in `Rate (Mbps)` or `rate_mbps`.
    pub(super) suffix: &'h str,
}

impl Column {
    /// The unit of the rates in its row, for tables that keep it apart.
    pub(in crate::input) const UNIT: Self = Self::text(&["unit", "units"]).optional();

    pub(in crate::input) const fn text(names: &'static [&'static str]) -> Self {
        Self { names, measure: None, required: true }
    }

    pub(in crate::input) const fn number(names: &'static [&'static str], measure: Measure) -> Self {
        Self { names, measure: Some(measure), required: true }
    }

    pub(in crate::input) const fn optional(self) -> Self {
        Self { required: false, ..self }
    }

    pub(super) fn name(&self) -> &'static str {
        self.names[0]
    }

    pub(super) fn named_by<'h>(&self, heading: &'h str) -> Option<Naming<'h>> {
        self.names.iter().enumerate().find_map(|(position, name)| {
            let rest = after_name(heading, name)?;
            let suffix = rest.trim_start_matches(is_filler).trim_end_matches([':', '*', ' ']);
            let bracketed = suffix.strip_prefix(['(', '[']);
            let suffix = bracketed.map_or(suffix, |it| it.trim_end_matches([')', ']']).trim());
            let suffix = suffix.strip_prefix("in ").unwrap_or(suffix);
            let is_unit = self.measure.is_some_and(|measure| measure.unit(suffix).is_some());
            let is_noun = self.measure.is_none()
                && NAME_SUFFIXES.iter().any(|noun| noun.eq_ignore_ascii_case(suffix));
            let apart = rest.starts_with(is_filler);
            let fits = suffix.is_empty() || bracketed.is_some() || is_noun || is_unit && apart;
            fits.then_some(Naming { rank: (position, !suffix.is_empty() && !is_unit), suffix })
        })
    }

    /// Whether a heading is so near this name that to ignore it would lose the user's data. Short
    /// names are a letter away from too many words.
    pub(super) fn is_misspelt_as(&self, heading: &str) -> bool {
        let word = heading.split(['(', '[']).next().unwrap_or_default().trim().to_lowercase();
        strsim::osa_distance(&word.replace(' ', "_"), self.name()) <= (self.name().len() - 1) / 4
    }
}

/// What follows a name at the start of a heading, whatever its case and the spaces within it.
fn after_name<'h>(heading: &'h str, name: &str) -> Option<&'h str> {
    name.split('_').try_fold(heading, |rest, word| {
        let (start, rest) = rest.trim_start_matches(is_filler).split_at_checked(word.len())?;
        start.eq_ignore_ascii_case(word).then_some(rest)
    })
}

fn is_filler(character: char) -> bool {
    matches!(character, ' ' | '_' | '-' | '#' | ',' | '/')
}
