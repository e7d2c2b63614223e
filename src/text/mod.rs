//! Numbers and names as people read them.

mod formula;
mod spelling;

use std::borrow::Cow;
use std::error::Error;
use std::fmt::{self, Display};

pub(crate) use self::formula::{guarded, inert, is_error_value, is_overflow, unguard};
pub(crate) use self::spelling::{folded, hint, nearest, unknown};

/// An option, as a study file or Python names it: `link_rows`. The command line
/// [respells](crate::keys::as_flags) it.
pub(crate) fn option(name: &str) -> String {
    format!("`{name}`")
}

/// The same with a value: `link_rows = directed`.
pub(crate) fn setting(name: &str, value: impl Display) -> String {
    format!("`{name} = {value}`")
}

/// An amount of any size, with grouped thousands and at least four significant digits:
/// `2,952,843`, `49`, `0.3841`, `2.5e-7`.
pub(crate) fn amount(value: f64) -> String {
    significant(value, 4)
}

/// An amount with its unit, where that is known: `2.5 Gbit/s`.
pub(crate) fn measured(value: f64, unit: Option<&str>) -> String {
    unit.map_or_else(|| amount(value), |unit| format!("{} {unit}", amount(value)))
}

/// A size in GB, in the largest unit that suits: `240 TB`.
pub(crate) fn bytes(gigabytes: f64) -> String {
    let units = [(1e6, "PB"), (1e3, "TB"), (1.0, "GB"), (1e-3, "MB")];
    let (unit, name) =
        units.into_iter().find(|it| gigabytes >= 0.9995 * it.0).unwrap_or((1.0, "GB"));
    format!("{} {name}", significant(gigabytes / unit, 3))
}

/// An amount to three significant digits, for headlines and axes: `2.95M`, `197k`, `0.384`.
pub(crate) fn rounded(value: f64) -> String {
    let units = [(1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k")];
    match units.into_iter().find(|&(unit, _)| value.abs() >= 0.9995 * unit) {
        Some((unit, suffix)) if value.abs() < 1e15 => significant(value / unit, 3) + suffix,
        _ => significant(value, 3),
    }
}

/// A share as a percentage: `53.5%`, `0.012%`, `0%`.
pub(crate) fn percent(share: f64) -> String {
    let digits = if share.abs() < 0.1 { 2 } else { 3 };
    // Below this, a share is the rounding error of the sums that gave it.
    significant(if share.abs() < 1e-9 { 0.0 } else { 100.0 * share }, digits) + "%"
}

/// A duration: `3.1 ms`, `12.5 s`.
pub(crate) fn seconds(seconds: f64) -> String {
    match seconds {
        ..0.995 => significant(1e3 * seconds, 2) + " ms",
        _ => significant(seconds, 3) + " s",
    }
}

/// A long duration, in the largest unit that suits: `90 s`, `36 hours`, `2.5 days`.
pub(crate) fn duration(seconds: f64) -> String {
    let units = [(86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes")];
    match units.into_iter().find(|&(unit, _)| seconds >= 2.0 * unit) {
        Some((unit, name)) => format!("{} {name}", significant(seconds / unit, 3)),
        None => self::seconds(seconds),
    }
}

/// A count with its noun: `1 router`, `1,200 routers`, `2 copies`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let number = amount(count as f64);
    match noun.strip_suffix('y') {
        _ if count == 1 => format!("1 {noun}"),
        Some(stem) if !stem.ends_with('e') => format!("{number} {stem}ies"),
        _ if noun.ends_with('s') => format!("{number} {noun}es"),
        _ => format!("{number} {noun}s"),
    }
}

/// Up to `most` items in prose: `A, B and C`, or `A, B and 7 more`.
pub(crate) fn listed(items: &[impl AsRef<str>], most: usize) -> String {
    let mut shown: Vec<Cow<str>> = items.iter().take(most).map(|it| it.as_ref().into()).collect();
    if items.len() > most {
        shown.push(format!("{} more", amount((items.len() - most) as f64)).into());
    }
    match shown.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => shown.concat(),
    }
}

/// Up to ten items, each on a new and indented line, and then how many more there are.
pub(crate) fn indented(items: impl ExactSizeIterator<Item: Display>) -> String {
    const MOST: usize = 10;
    let more = items.len().checked_sub(MOST).filter(|&more| more > 0);
    let lines = items.take(MOST).map(|item| format!("\n  {item}"));
    lines.chain(more.map(|more| format!("\n  and {more} more"))).collect()
}

/// `A -> B is short by 1: it needs 4 and has 3`.
pub(crate) fn shortfall(ends: [&str; 2], capacity: f64, load: f64) -> String {
    let [from, to] = ends.map(printable);
    let [excess, load, capacity] = [load - capacity, load, capacity].map(|rate| figure(rate, 5));
    format!("{from} -> {to} is short by {excess}: it needs {load} and has {capacity}")
}

/// What follows a shortfall: ` when link A - B fails at the peak "evening"`, or nothing.
pub(crate) fn in_case(peak: Option<&str>, failed: Option<&impl Display>) -> String {
    let failed = failed.map(|it| format!(" when {it} fails")).unwrap_or_default();
    let peak = peak.map(|it| format!(" at the peak {}", quoted(it))).unwrap_or_default();
    printable(&(failed + &peak)).into_owned()
}

/// An error and each of its causes, on one line.
pub(crate) fn with_causes(error: &dyn Error) -> String {
    let causes = std::iter::successors(Some(error), |&error| error.source());
    causes.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}

/// Users' text in quotes, cut short if it is long.
pub(crate) fn quoted(text: &str) -> impl Display {
    fmt::from_fn(move |f| write!(f, "\"{}\"", shortened(text)))
}

pub(crate) fn shortened(text: &str) -> impl Display {
    fmt::from_fn(move |f| match text.char_indices().nth(80) {
        Some((cut, _)) => write!(f, "{}…", &text[..cut]),
        None => f.write_str(text),
    })
}

/// Users' text with escapes in place of the characters that would steer a terminal, reorder the
/// text around them, or make XML ill-formed.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let steers = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    if !text.contains(steers) {
        return text.into();
    }
    text.chars()
        .map(|c| if steers(c) { c.escape_default().to_string() } else { c.into() })
        .collect()
}

/// Keeps every digit before the point, and after it as many as make `digits` in all.
fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    if !(1e-5..1e15).contains(&value.abs()) {
        let text = format!("{value:.*e}", digits - 1);
        let Some((mantissa, exponent)) = text.split_once('e') else { return text };
        return format!("{}e{exponent}", mantissa.trim_end_matches('0').trim_end_matches('.'));
    }
    let decimals = (digits as f64 - 1.0 - value.abs().log10().floor()).max(0.0) as usize;
    let plain = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = plain.split_once('.').unwrap_or((&plain, ""));
    let mut text = String::from(if value < 0.0 { "-" } else { "" });
    for (position, digit) in whole.char_indices() {
        if position > 0 && (whole.len() - position).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    match fraction.trim_end_matches('0') {
        "" => text,
        fraction => format!("{text}.{fraction}"),
    }
}

/// A number to this many significant digits, in a form that a flag or a file accepts.
pub(crate) fn figure(value: f64, digits: usize) -> f64 {
    format!("{value:.0$e}", digits - 1).parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_read_well_at_every_scale() {
        let values =
            [0.0, -0.0, 49.0, 2_952_842.86, -1234.4, 0.384_12, 2.5e-7, 1e18, f64::INFINITY];
        let expected = ["0", "0", "49", "2,952,843", "-1,234", "0.3841", "2.5e-7", "1e18", "inf"];
        assert_eq!(values.map(amount), expected);
        let values = [2_952_842.0, 197_000.0, 999_900.0, 84.0, 0.384_12];
        assert_eq!(values.map(rounded), ["2.95M", "197k", "1M", "84", "0.384"]);
        assert_eq!([0.5349, 1.2e-4, 1e-15, 1.0].map(percent), ["53.5%", "0.012%", "0%", "100%"]);
        assert_eq!([0.003_14, 12.52].map(seconds), ["3.1 ms", "12.5 s"]);
    }

    #[test]
    fn lists_and_counts_are_prose() {
        assert_eq!(listed(&["A"], 3), "A");
        assert_eq!(listed(&["A", "B", "C"], 3), "A, B and C");
        assert_eq!(listed(&["A", "B", "C", "D"], 2), "A, B and 2 more");
        assert_eq!([counted(1, "copy"), counted(1200, "copy")], ["1 copy", "1,200 copies"]);
    }

    #[test]
    fn control_characters_are_spelled_out() {
        assert_eq!(printable("Zürich\u{1b}[2J\n\u{202e}"), r"Zürich\u{1b}[2J\n\u{202e}");
    }
}
