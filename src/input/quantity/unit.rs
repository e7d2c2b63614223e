//! The units that rates, sizes, money and degrees are written in.

use super::Measure;

pub(super) const CURRENCIES: &[&str] =
    &["$", "€", "£", "¥", "US$", "USD", "EUR", "GBP", "CHF", "JPY"];
/// Words that a price may come with, and that leave it as it is.
const PER_RATE_AND_YEAR: &[&str] = &["per", "gbps", "gbit", "gb", "s", "year", "yr"];

/// A multiple of a measure's own unit. The power of ten is apart so that `1.1 Mbps` has the same
/// bits as `0.0011`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::input) struct Unit {
    pub(super) power: i32,
    pub(super) times: f64,
}

impl Unit {
    pub(in crate::input) const OWN: Self = Self::tens(0);
    pub(in crate::input) const PERCENT: Self = Self::tens(-2);
    pub(in crate::input) const MBPS: Self = Self::tens(-3);
    pub(in crate::input) const BPS: Self = Self::tens(-9);

    /// The unit that a topology states for its speeds. There, `MB` can only be per second.
    pub(in crate::input) fn of_speeds(text: &str) -> Option<Self> {
        rate_unit(text).or_else(|| rate_unit(&format!("{text}/s")))
    }

    /// A price for each of these, as a price for each of the measure's own unit.
    pub(in crate::input) fn price_of_own(self, price: f64) -> f64 {
        price * 10f64.powi(-self.power) / self.times
    }

    const fn tens(power: i32) -> Self {
        Self { power, times: 1.0 }
    }
}

impl Measure {
    /// The unit that this text names, after a number or in a column's heading.
    pub(in crate::input) fn unit(self, text: &str) -> Option<Unit> {
        match self {
            Self::Rate | Self::Capacity => rate_unit(text),
            Self::Size | Self::Storage => size_unit(text),
            Self::Money => money_unit(text),
            Self::Degrees => match text.trim_start_matches(['°', ' ']).to_lowercase().as_str() {
                "" | "n" | "e" | "deg" | "degrees" => Some(Unit::OWN),
                "s" | "w" => Some(Unit { power: 0, times: -1.0 }),
                _ => None,
            },
            Self::Length if is_one_of(&["mi", "miles"], text) => {
                Some(Unit { power: 0, times: 1.609_344 })
            }
            Self::Length => is_one_of(&["km"], text).then_some(Unit::OWN),
            Self::Ratio | Self::Change => {
                is_one_of(&["%", "percent"], text).then_some(Unit::PERCENT)
            }
            Self::Plain => None,
        }
    }

    pub(in crate::input) fn unit_examples(self) -> &'static str {
        match self {
            Self::Rate | Self::Capacity => "write Gbps, Mbit/s, G or the like",
            Self::Size | Self::Storage => "write GB, TB or the like",
            Self::Money => "money takes a currency, k or M, and a link's price is per Gbit/s",
            Self::Degrees => "write decimal degrees",
            Self::Length => "write km or miles",
            Self::Ratio | Self::Change => "write 0.6 or 60%, or the like",
            Self::Plain => "write a bare number",
        }
    }
}

/// Splits `Mbps` into the power of ten of its prefix, and the rest.
fn metric_prefix(unit: &str) -> (i32, &str) {
    let power = match unit.chars().next().map(|letter| letter.to_ascii_lowercase()) {
        Some('k') => 3,
        Some('m') => 6,
        Some('g') => 9,
        Some('t') => 12,
        Some('p') => 15,
        _ => return (0, unit),
    };
    (power, &unit[1..])
}

fn rate_unit(text: &str) -> Option<Unit> {
    let (power, base) = metric_prefix(text);
    let (prefix, base) = match base.strip_prefix('i') {
        Some(base) if power > 0 && !base.is_empty() => (binary(power), base),
        _ => (Unit::tens(power - 9), base),
    };
    let spelt = base.to_ascii_lowercase();
    let per_second = ["ps", "/s", "/sec", "_s", "persec"];
    let amount = per_second.iter().find_map(|end| spelt.strip_suffix(end));
    let bits = match (base, amount.unwrap_or(&spelt)) {
        ("B/s" | "Bps" | "B/sec", _) => 8.0,
        (_, "byte" | "bytes") if amount.is_some() => 8.0,
        ("", _) if power > 0 => 1.0,
        ("b" | "b/s" | "b/sec" | "E" | "bE", _) | (_, "bit" | "bits") => 1.0,
        _ if spelt == "bps" => 1.0,
        _ => return None,
    };
    Some(Unit { times: prefix.times * bits, ..prefix })
}

/// The binary prefix that is nearest to this power of ten, in a measure that counts in 10⁹.
fn binary(power: i32) -> Unit {
    Unit { power: -9, times: (1_u64 << (power / 3 * 10)) as f64 }
}

fn size_unit(text: &str) -> Option<Unit> {
    match metric_prefix(text) {
        (power @ 1.., "iB" | "ib") => Some(binary(power)),
        (power @ 1.., "") => Some(Unit::tens(power - 9)),
        (power, base) => is_one_of(&["b", "byte", "bytes"], base).then(|| Unit::tens(power - 9)),
    }
}

fn money_unit(text: &str) -> Option<Unit> {
    let neutral = |text: &str| {
        let mut words = text.split(['/', ' ', '-', '_']).filter(|word| !word.is_empty());
        words.all(|word| is_one_of(CURRENCIES, word) || is_one_of(PER_RATE_AND_YEAR, word))
    };
    match metric_prefix(text) {
        _ if neutral(text) => Some(Unit::OWN),
        (power @ (3 | 6), rest) if neutral(rest) => Some(Unit::tens(power)),
        _ => None,
    }
}

pub(super) fn is_one_of(words: &[&str], text: &str) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}
