//! The columns that a table may have, and the headings that name them.

use crate::input::quantity::Measure;

/// Words that may follow the name of a column of names, as in `Router ID`.
const NAME_SUFFIXES: [&str; 4] = ["id", "name", "router", "node"];

/// What a router is called in a heading.
pub(super) const ROUTER: Column = Column::text(&["router", "node", "pop"]);

/// A column that a table must or may have.
#[derive(Clone, Copy)]
pub(in crate::input) struct Column {
    /// Its name, then others that serve when no column has that one.
    pub(super) names: &'static [&'static str],
    pub(super) measure: Option<Measure>,
    pub(super) required: bool,
    /// Whether it is passed over, as all are that only an IGP has a use for.
    pub(super) is_idle: bool,
    pub(super) is_named_by: NamedBy,
}

/// What a column's heading may be.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum NamedBy {
    Name,
    /// Also by a unit alone, as `TB`.
    NameOrUnit,
    /// As the price of a module, as `Price 100G`. A table may have any number of those.
    Module,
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

    pub(in crate::input) const MODULE_PRICE: Self = Self {
        is_named_by: NamedBy::Module,
        ..Self::number(&["module's price"], Measure::Money).for_igp()
    };

    pub(in crate::input) const fn text(names: &'static [&'static str]) -> Self {
        Self { names, measure: None, required: true, is_idle: false, is_named_by: NamedBy::Name }
    }

    pub(in crate::input) const fn number(names: &'static [&'static str], measure: Measure) -> Self {
        Self { measure: Some(measure), ..Self::text(names) }
    }

    pub(in crate::input) const fn optional(self) -> Self {
        Self { required: false, ..self }
    }

    /// An optional column that is read only under an IGP.
    pub(in crate::input) const fn for_igp(self) -> Self {
        Self { is_idle: true, ..self.optional() }
    }

    pub(super) const fn or_unit(self) -> Self {
        Self { is_named_by: NamedBy::NameOrUnit, ..self }
    }

    pub(super) fn under(self, is_igp: bool) -> Self {
        Self { is_idle: self.is_idle && !is_igp, ..self }
    }

    pub(super) fn name(&self) -> &'static str {
        self.names[0]
    }

    pub(super) fn named_by<'h>(&self, heading: &'h str) -> Option<Naming<'h>> {
        let is_unit_of = |measure: Measure| measure.unit(heading).is_some();
        // `G` and `Gb` could be either, but nobody gives a rate in `tb`.
        let is_unit = match heading.eq_ignore_ascii_case("tb") {
            true => self.measure == Some(Measure::Size),
            false => {
                self.measure.is_some_and(is_unit_of)
                    && is_unit_of(Measure::Rate) != is_unit_of(Measure::Size)
            }
        };
        match (self.is_named_by, module_named(heading)) {
            _ if self.is_idle => None,
            (NamedBy::Module, module) => {
                module.map(|(_, suffix)| Naming { rank: (0, false), suffix })
            }
            (_, Some(_)) => None,
            (NamedBy::NameOrUnit, _) if is_unit => {
                Some(Naming { rank: (self.names.len(), false), suffix: heading })
            }
            _ => self.by_name(heading),
        }
    }

    fn by_name<'h>(&self, heading: &'h str) -> Option<Naming<'h>> {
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

/// The capacity of the module that a heading prices, and the unit of its money: from `Price 100G`,
/// `cost (400 Gbps)` or `100GE price (k€)`.
pub(super) fn module_named(heading: &str) -> Option<(f64, &str)> {
    let (before, rest) = heading.split_at(heading.find(|it: char| it.is_ascii_digit())?);
    let is_break = |it: char| " _-()[]".contains(it);
    let unit = rest.find(char::is_alphabetic)?;
    let (size, after) =
        rest.split_at(rest[unit..].find(is_break).map_or(rest.len(), |end| unit + end));
    let is_price =
        |word: &str| ["price", "cost", "capex"].iter().any(|it| it.eq_ignore_ascii_case(word));
    let is_noun = |word: &str| {
        ["", "per", "of", "a", "module", "port", "link", "wave", "upgrade"]
            .iter()
            .any(|it| it.eq_ignore_ascii_case(word))
    };
    let words = before.split(is_break).chain(after.split(is_break));
    let mut others = words.clone().filter(|word| !is_price(word) && !is_noun(word));
    let (money, capacity) = (others.next().unwrap_or_default(), Measure::Rate.parse(size).ok()?);
    (words.into_iter().any(is_price)
        && others.next().is_none()
        && Measure::Money.unit(money).is_some())
    .then_some((capacity, money))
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

#[cfg(test)]
mod tests {
    use super::module_named;

    #[test]
    fn a_heading_prices_a_module_only_if_it_says_nothing_else() {
        let headings = ["Price 100G", "cost (400 Gbps)", "100GE price (k€)", "price_per_2.5G_port"];
        assert_eq!(
            headings.map(module_named),
            [(100.0, ""), (400.0, ""), (100.0, "k€"), (2.5, "")].map(Some)
        );
        for heading in
            ["Price", "100G", "Price 2027", "Old price 100G", "100G ports", "Price 2027 EUR"]
        {
            assert_eq!(module_named(heading), None, "{heading}");
        }
    }
}
