//! Numbers as people write them: with units, decimal commas and grouped thousands.

mod unit;

pub(super) use unit::Unit;
use unit::{CURRENCIES, is_one_of};

use super::limits;
use super::names::trimmed;

const NO_LIMIT: &[&str] = &["inf", "+inf", "infinity", "+infinity", "∞", "unlimited", "none"];

/// What a number measures, which decides the units and the values that it may have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Measure {
    /// In Gbit/s.
    Rate,
    /// A rate, or `inf`.
    Capacity,
    Money,
    /// Of an object. With a unit of bytes it counts in GB.
    Size,
    /// A size, or `inf`.
    Storage,
    Degrees,
    /// In km.
    Length,
    /// A share or a factor, which may be a percentage.
    Ratio,
    /// The same, which may be negative.
    Change,
    /// A number with no unit.
    Plain,
}

/// What the commas and points in a numeral say about how it was written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Marks {
    None,
    /// This mark comes before a fraction.
    Decimal(char),
    /// This mark groups thousands, so the other is decimal.
    Grouping(char),
    /// As in `1,500` and `1.500`.
    Either(char),
}

impl Measure {
    /// Reads a value that stands alone, where a point is decimal and `1,500` is ambiguous.
    /// The error completes a sentence about the value.
    pub(crate) fn parse(self, text: &str) -> Result<f64, String> {
        self.parse_in(Unit::OWN, text)
    }

    /// As [`parse`](Self::parse), for a file whose bare numbers are in another unit.
    pub(super) fn parse_in(self, bare: Unit, text: &str) -> Result<f64, String> {
        self.parse_with(bare, text, |numeral| numeral.contains('.').then_some('.'))
    }

    /// `decide` is given an ambiguous numeral, and names its decimal mark if it can.
    pub(super) fn parse_with(
        self,
        bare: Unit,
        text: &str,
        decide: impl FnOnce(&str) -> Option<char>,
    ) -> Result<f64, String> {
        let text = trimmed(text);
        if matches!(self, Self::Capacity | Self::Storage) && is_one_of(NO_LIMIT, text) {
            return Ok(f64::INFINITY);
        }
        let written = Written::split(text, self);
        let value = match text.parse::<f64>() {
            Ok(value) if !value.is_finite() => value,
            Ok(value) if bare == Unit::OWN && !matches!(written.marks(), Marks::Either(_)) => value,
            _ => written.value(self, bare, decide)?,
        };
        Ok(if matches!(self, Self::Degrees | Self::Change) {
            finite(value)?
        } else {
            amount(value)?
        })
    }

    /// The unit that a value states, if it is one of this measure's.
    pub(super) fn unit_of(self, text: &str) -> Option<Unit> {
        let Written { numeral, unit, .. } = Written::split(trimmed(text), self);
        self.unit(unit).filter(|_| !numeral.is_empty() && !unit.is_empty())
    }

    pub(super) fn marks(self, text: &str) -> Marks {
        match Written::split(trimmed(text), self).marks() {
            Marks::Either(mark) if self == Self::Degrees => Marks::Decimal(mark),
            marks => marks,
        }
    }
}

/// Checks a rate, price or size. The error completes a sentence about the value.
pub(super) fn amount(value: f64) -> Result<f64, &'static str> {
    match finite(value)? {
        value if value < 0.0 => Err("cannot be negative"),
        value if value > limits::AMOUNT => Err("is above the limit of 1e50"),
        value => Ok(value.abs()),
    }
}

/// Checks the growth of one year. A bare 25 is far more likely to mean 25% than 2,500%.
pub(super) fn yearly_growth(share: f64, is_percentage: bool) -> Result<f64, &'static str> {
    match share {
        _ if share <= -1.0 && is_percentage => Err("must be above -100%"),
        _ if (share <= -1.0 || share > 1.0) && !is_percentage => {
            Err("is not a share; write 0.25 or 25%, or the like")
        }
        _ => Ok(share),
    }
}

pub(super) fn count(value: f64) -> Result<f64, &'static str> {
    if amount(value)?.fract() == 0.0 { Ok(value) } else { Err("must be a whole number") }
}

pub(super) fn finite(value: f64) -> Result<f64, &'static str> {
    if value.is_finite() { Ok(value) } else { Err("must be a finite number") }
}

/// A value taken apart: `-`, `1,250.5`, `e3` and `Mbps`.
struct Written<'a> {
    negative: bool,
    numeral: &'a str,
    exponent: Option<i32>,
    unit: &'a str,
}

impl<'a> Written<'a> {
    fn split(text: &'a str, measure: Measure) -> Self {
        let without_currency = |text: &'a str| {
            let rest = CURRENCIES.iter().find_map(|currency| text.strip_prefix(currency));
            rest.filter(|_| measure == Measure::Money).map_or(text, str::trim_start)
        };
        let signed = without_currency(text);
        let negative = signed.starts_with(['-', '−']);
        let unsigned = without_currency(signed.strip_prefix(['-', '−', '+']).unwrap_or(signed));
        let rest = unsigned.trim_start_matches(|it: char| it.is_ascii_digit() || is_separator(it));
        let numeral = unsigned[..unsigned.len() - rest.len()].trim_end();
        let exponent = rest.strip_prefix(['e', 'E']).and_then(|power| {
            let unit =
                power.trim_start_matches(|it: char| it.is_ascii_digit() || "+-".contains(it));
            Some((power[..power.len() - unit.len()].parse().ok()?, unit.trim_start()))
        });
        let unit = exponent.map_or(rest, |(_, unit)| unit);
        Self { negative, numeral, exponent: exponent.map(|(power, _)| power), unit }
    }

    fn marks(&self) -> Marks {
        let Some(at) = self.numeral.rfind([',', '.']) else { return Marks::None };
        let (before, after) = (&self.numeral[..at], &self.numeral[at + 1..]);
        let last = char::from(self.numeral.as_bytes()[at]);
        let could_group = (1..=3).contains(&before.len()) && !before.starts_with('0');
        match before.chars().find(|&it| it == ',' || it == '.') {
            Some(first) => Marks::Grouping(first),
            None if could_group && after.len() == 3 && self.exponent.is_none() => {
                Marks::Either(last)
            }
            None => Marks::Decimal(last),
        }
    }

    fn value(
        &self,
        measure: Measure,
        bare: Unit,
        decide: impl FnOnce(&str) -> Option<char>,
    ) -> Result<f64, String> {
        let decimal = match self.marks() {
            Marks::None | Marks::Grouping(',') => '.',
            Marks::Grouping(_) => ',',
            Marks::Decimal(mark) => mark,
            Marks::Either(mark) if measure == Measure::Degrees => mark,
            Marks::Either(mark) => decide(self.numeral).ok_or_else(|| self.ambiguity(mark))?,
        };
        let digits = ungrouped(self.numeral, decimal).ok_or(NOT_A_NUMBER)?;
        let unit = if self.unit.is_empty() { Some(bare) } else { measure.unit(self.unit) };
        let unit =
            unit.ok_or_else(|| format!("has an unknown unit; {}", measure.unit_examples()))?;
        let power = self.exponent.unwrap_or(0).saturating_add(unit.power);
        let sign = if self.negative { "-" } else { "" };
        let value: f64 = format!("{sign}{digits}e{power}").parse().map_err(|_| NOT_A_NUMBER)?;
        Ok(value * unit.times)
    }

    fn ambiguity(&self, mark: char) -> String {
        let fraction = self.numeral.trim_end_matches('0');
        // A fourth decimal keeps the advice from being as ambiguous as the value.
        let padding = if fraction.len() == self.numeral.len() { "0" } else { "" };
        let small = fraction.trim_end_matches(mark).replace(mark, ".") + padding;
        let large = self.numeral.replace(mark, "");
        let doubt = format!("\"{mark}\" may be a decimal mark or group thousands");
        format!("is ambiguous: {doubt}; write {small} or {large}")
    }
}

const NOT_A_NUMBER: &str = "is not a number";

fn is_separator(character: char) -> bool {
    matches!(character, ',' | '.' | '\'' | '’' | '_' | ' ' | '\u{a0}' | '\u{2009}' | '\u{202f}')
}

/// The numeral with a decimal point and no grouping, unless its groups are not of three.
fn ungrouped(numeral: &str, decimal: char) -> Option<String> {
    let (whole, fraction) = numeral.split_once(decimal).unwrap_or((numeral, ""));
    let groups: Vec<&str> = whole.split(is_separator).collect();
    let (first, rest) = groups.split_first()?;
    let grouped_well = rest.is_empty()
        || (1..=3).contains(&first.len()) && rest.iter().all(|group| group.len() == 3);
    let has_digits = !(whole.is_empty() && fraction.is_empty());
    (grouped_well && has_digits && !fraction.contains(is_separator))
        .then(|| format!("{}.{fraction}", groups.concat()))
}

#[cfg(test)]
mod tests {
    use super::Measure::*;

    #[test]
    fn a_value_is_the_same_however_it_is_written() {
        let cases = [
            (
                Rate,
                0.5,
                &["0.5", ".5", "0,5", "0,500", "+5e-1", "500 Mbps", "500M", "62.5 MB/s"][..],
            ),
            (Rate, 0.0011, &["1.1 Mbit/s", "1,1mbps", "1100 kb/s", "1,1E-03", "1,100,000 bps"]),
            (Capacity, 10.0, &["10G", "10 GbE", "10\u{a0}GBPS", "0.01 Tbps"]),
            (Capacity, 4.294967296, &["512MiB/s", "4Gib/s", "4194304 Kib/s"]),
            (Capacity, f64::INFINITY, &["inf", "+INF", "Unlimited"]),
            (Money, 197_000.0, &["197k", "$197,000.00", "197.000,00 €", "197 000", "197'000 CHF"]),
            (Size, 2000.0, &["2 TB", "2000GB", "2e3"]),
            (Size, 1.073741824, &["1 GiB"]),
            (Degrees, -74.006, &["-74,006", "−74.006", "74.006° W"]),
        ];
        for (measure, value, spellings) in cases {
            for spelling in spellings {
                let read = measure.parse(spelling).unwrap();
                assert!(read == value || (read / value - 1.0).abs() < 1e-15, "{spelling}: {read}");
            }
        }
        assert_eq!(Rate.parse("1.1 Mbps"), Ok(0.0011));
    }

    #[test]
    fn a_bad_value_says_what_is_wrong_with_it() {
        let cases = [
            ("1,500", "may be a decimal mark or group thousands; write 1.5 or 1500"),
            ("-3 Mbps", "cannot be negative"),
            ("NaN", "finite"),
            ("inf", "finite"),
            ("1e999", "finite"),
            ("1e60", "limit"),
            ("5 GB", "unknown unit"),
            ("50%", "unknown unit"),
            ("1,2,3", "not a number"),
            ("1 5", "not a number"),
            ("lots", "not a number"),
            ("", "not a number"),
        ];
        for (text, complaint) in cases {
            assert!(Rate.parse(text).unwrap_err().contains(complaint), "{text}");
        }
        assert!(Money.parse("3 USD/Mbps").unwrap_err().contains("per Gbit/s"));
    }
}
