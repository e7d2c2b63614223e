//! Times as logs write them.

use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::fmt::strtime::BrokenDownTime;
use jiff::tz::Offset;

use super::values::mend_encoding;
use crate::input::error::Error;
use crate::text::quoted;

pub(super) const SECOND: i64 = 1_000_000_000;
pub(super) const HOUR: i64 = 3600 * SECOND;
pub(super) const DAY: i64 = 24 * HOUR;
const MONTHS: [&[u8]; 12] = [
    b"jan", b"feb", b"mar", b"apr", b"may", b"jun", b"jul", b"aug", b"sep", b"oct", b"nov", b"dec",
];
/// How each month starts where a server writes in French, German, Spanish, Italian, Portuguese or
/// Dutch, beside how it does in English.
const OTHER_MONTHS: [&str; 12] = [
    "ene gen jän",
    "fév fev",
    "mär mrz mrt",
    "avr abr",
    "mai mag mei",
    "juin giu",
    "juil lug",
    "aoû aou ago",
    "set",
    "okt ott out",
    "",
    "déc dez dic",
];
pub(super) const SPELLINGS: &str =
    "write it as 2026-01-31T12:00:00Z, 31/Jan/2026:12:00:00 +0000 or the time since 1970";

/// An instant. It parses from any spelling that a log may have, and is UTC unless it says otherwise.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LogTime(
    /// Nanoseconds since 1970.
    pub(crate) i64,
);

impl FromStr for LogTime {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let bytes = text.trim().as_bytes();
        // In an option, a few digits are a date or a slip, and not a moment in 1970.
        let is_short = bytes.len() < 9 && bytes.iter().all(u8::is_ascii_digit) && bytes != b"0";
        let time = if is_short { Cursor(bytes).written_out() } else { parse(bytes) };
        time.map(Self).ok_or_else(|| {
            Error::in_options([format!("the time {} is not understood; {SPELLINGS}", quoted(text))])
        })
    }
}

impl fmt::Display for LogTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = Timestamp::from_nanosecond(self.0.into()).unwrap_or_default();
        time.strftime("%Y-%m-%d %H:%M:%S").fmt(f)
    }
}

/// The last time that was parsed. The next line's is most often the same, or in the same minute.
#[derive(Default)]
pub(super) struct LastTime {
    text: Vec<u8>,
    time: i64,
    /// If it is in ISO 8601: how far it is into its minute, and the length of what follows that.
    within_minute: Option<(i64, usize)>,
}

impl LastTime {
    /// The length of `2026-01-31T12:00:`.
    const MINUTE: usize = 17;

    /// Tries a `strftime` format first, if there is one.
    #[inline]
    pub(super) fn parse(&mut self, text: &[u8], format: Option<&str>) -> Option<i64> {
        if !text.is_empty() && text == self.text {
            return Some(self.time);
        }
        let within_minute = Self::within_minute(text).filter(|_| format.is_none());
        if let (Some((old, end)), Some((new, new_end))) = (self.within_minute, within_minute)
            && text[..Self::MINUTE] == self.text[..Self::MINUTE]
            && text[text.len() - new_end..].iter().eq(&self.text[self.text.len() - end..])
        {
            return (self.time - old).checked_add(new).filter(|&time| time >= 0);
        }
        self.time = format.and_then(|it| parse_as(it, text)).or_else(|| parse(text))?;
        self.within_minute = within_minute;
        text.clone_into(&mut self.text);
        Some(self.time)
    }

    #[inline]
    fn within_minute(text: &[u8]) -> Option<(i64, usize)> {
        let [_, _, _, _, b'-', _, _, b'-', _, _, _, _, _, b':', _, _, b':', rest @ ..] = text
        else {
            return None;
        };
        let mut cursor = Cursor(rest);
        let second = cursor.number(2).filter(|&second| second <= 60)?;
        Some((second * SECOND + cursor.fraction(), cursor.0.len()))
    }
}

/// Nanoseconds since 1970.
pub(super) fn parse(text: &[u8]) -> Option<i64> {
    let text = text.strip_prefix(b"[").and_then(|it| it.strip_suffix(b"]")).unwrap_or(text);
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let is_number = matches!(text.get(digits), None | Some(b'.' | b'e' | b'E'));
    let is_compact = digits == 14 && (text.starts_with(b"19") || text.starts_with(b"20"));
    if digits > 0
        && !is_compact
        && is_number
        && let Some(time) = epoch(text, digits)
    {
        return Some(time);
    }
    Cursor(text).written_out().or_else(|| {
        let mail = jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(text).ok()?;
        mail.as_nanosecond().try_into().ok().filter(|&time| time >= 0)
    })
}

/// The same by a `strftime` format, which also settles the order of day and month.
fn parse_as(format: &str, text: &[u8]) -> Option<i64> {
    let mut time = BrokenDownTime::parse(format, text).ok()?;
    time.set_offset(time.offset().or(Some(Offset::UTC)));
    time.to_timestamp().ok()?.as_nanosecond().try_into().ok().filter(|&time| time >= 0)
}

/// Whether it starts with the time of day, and so has no date.
#[inline]
pub(super) fn is_clock(text: &[u8]) -> bool {
    matches!(text, [b'0'..=b'9', b':', ..] | [b'0'..=b'9', b'0'..=b'9', b':', ..])
}

/// The unit is the one that gives a year before 5138.
fn epoch(text: &[u8], digits: usize) -> Option<i64> {
    let unit = |digits| match digits {
        ..=11 => SECOND,
        12..=14 => 1_000_000,
        15..=17 => 1_000,
        _ => 1,
    };
    let mut cursor = Cursor(text);
    let (whole, fraction) = (cursor.number(digits)?, cursor.fraction());
    if cursor.0.is_empty() {
        return whole.checked_mul(unit(digits))?.checked_add(fraction * unit(digits) / SECOND);
    }
    let value: f64 = str::from_utf8(text).ok()?.parse().ok()?;
    let time = value * unit(1 + value.log10().clamp(0.0, 99.0) as usize) as f64;
    (time < i64::MAX as f64).then_some(time as i64)
}

struct Cursor<'a>(&'a [u8]);

impl Cursor<'_> {
    /// ISO 8601 and its near relations, and the common log format's.
    fn written_out(mut self) -> Option<i64> {
        let day = self.date()?.duration_since(Date::constant(1970, 1, 1)).as_secs();
        let (mut clock, mut fraction) = (0, 0);
        self.skip(b"Tt :_");
        if self.0.first().is_some_and(u8::is_ascii_digit) {
            let hour = self.short_number()?;
            self.skip(b":");
            let minute = self.number(2)?;
            let second =
                if self.skip(b":") { self.number(2)? } else { self.number(2).unwrap_or(0) };
            (hour < 24 && minute < 60 && second <= 60).then_some(())?;
            fraction = self.fraction();
            clock = 3600 * self.hour_of_day(hour)? + 60 * minute + second;
        }
        let seconds = day + clock - self.offset()?;
        seconds.checked_mul(SECOND)?.checked_add(fraction).filter(|&time| time >= 0)
    }

    /// The year comes first, the month is a name, or dots follow the day: `01/02/2026` could be
    /// either month.
    fn date(&mut self) -> Option<Date> {
        let (year, month, day);
        if let Some(first) = self.number(4) {
            self.skip(b"-/.");
            (year, month) = (first, self.short_number()?);
            self.skip(b"-/.");
            day = self.short_number()?;
        } else {
            day = self.short_number()?;
            month = match self.0 {
                [b'.', b'0'..=b'9', ..] => {
                    self.skip(b".");
                    self.short_number()?
                }
                _ => self.named_month()?,
            };
            self.skip(b".");
            self.skip(b"-/ ");
            year = self.number(4)?;
        }
        Date::new(year as i16, month as i8, day as i8).ok()
    }

    fn named_month(&mut self) -> Option<i64> {
        self.skip(b".");
        self.skip(b"-/ ");
        let is_letter = |byte: &&u8| byte.is_ascii_alphabetic() || !byte.is_ascii();
        let name;
        (name, self.0) = self.0.split_at(self.0.iter().take_while(is_letter).count());
        let english = name
            .get(..3)
            .and_then(|start| MONTHS.iter().position(|it| it.eq_ignore_ascii_case(start)));
        let other = || {
            let mut name = name.to_vec();
            mend_encoding(&mut name);
            let name = String::from_utf8_lossy(&name).to_lowercase();
            OTHER_MONTHS.iter().position(|it| it.split_whitespace().any(|it| name.starts_with(it)))
        };
        english.or_else(other).map(|at| at as i64 + 1)
    }

    /// Takes AM or PM, if one follows.
    fn hour_of_day(&mut self, hour: i64) -> Option<i64> {
        let [half @ (b'A' | b'a' | b'P' | b'p'), b'M' | b'm', rest @ ..] =
            self.0.trim_ascii_start()
        else {
            return Some(hour);
        };
        self.0 = rest;
        (1..=12).contains(&hour).then_some(hour % 12 + if b"Pp".contains(half) { 12 } else { 0 })
    }

    /// Seconds east of Greenwich. Nothing may follow.
    fn offset(&mut self) -> Option<i64> {
        let without_name = |text| {
            let text = <[u8]>::trim_ascii_start(text);
            [&b"Z"[..], b"z", b"UTC", b"GMT"]
                .iter()
                .find_map(|name| text.strip_prefix(*name))
                .unwrap_or(text)
        };
        self.0 = without_name(self.0);
        let sign = match self.0.split_off_first() {
            None => return Some(0),
            Some(b'+') => 1,
            Some(b'-') => -1,
            Some(_) => return None,
        };
        let hours = self.number(2)?;
        let minutes = if self.skip(b":") { self.number(2)? } else { self.number(2).unwrap_or(0) };
        (hours < 24 && minutes < 60 && without_name(self.0).is_empty())
            .then_some(sign * (3600 * hours + 60 * minutes))
    }

    /// Takes just this many digits, or none.
    #[inline]
    fn number(&mut self, digits: usize) -> Option<i64> {
        let (taken, rest) = self.0.split_at_checked(digits)?;
        let add = |sum: i64, byte: &u8| {
            sum.checked_mul(10)?.checked_add(char::from(*byte).to_digit(10)?.into())
        };
        let number = taken.iter().try_fold(0, add)?;
        self.0 = rest;
        Some(number)
    }

    #[inline]
    fn short_number(&mut self) -> Option<i64> {
        self.number(2).or_else(|| self.number(1))
    }

    /// In billionths.
    #[inline]
    fn fraction(&mut self) -> i64 {
        let (mut fraction, mut place) = (0, if self.skip(b".,") { SECOND } else { return 0 });
        while let [digit @ b'0'..=b'9', rest @ ..] = self.0 {
            (place, self.0) = (place / 10, rest);
            fraction += i64::from(digit - b'0') * place;
        }
        fraction
    }

    #[inline(always)]
    fn skip<const N: usize>(&mut self, one_of: &[u8; N]) -> bool {
        let is_there = self.0.first().is_some_and(|byte| one_of.contains(byte));
        self.0 = &self.0[usize::from(is_there)..];
        is_there
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::seq::IteratorRandom;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn one_instant_in_every_spelling() {
        let spellings = "2012-12-26T10:05:00Z|2012-12-26 10:05|2012/12/26 10:05:00 UTC|20121226T100500Z|\
            20121226100500|2012-12-26T11:05:00+01:00|2012-12-26 05:05:00.000 -0500 |2012-12-26T15:35+05:30|\
            2012-12-26 10:05:00 +0000 UTC|26/Dec/2012:02:05:00 -0800|[26/Dec/2012:10:05:00 +0000]|\
            Wed, 26 Dec 2012 10:05:00 GMT|Wed, 26 Dec 2012 05:05:00 EST|1356516300|1356516300.000|\
            26.12.2012 10:05|2012.12.26 10:05:00|26/déc./2012:11:05:00 +0100|26. Dezember 2012 10:05|\
            2012-12-26 3:05:00 PM +0500|\
            1356516300000|1356516300000000|1356516300000000000|1.3565163e9|1.3565163E+12";
        for spelling in spellings.split('|') {
            assert_eq!(spelling.parse(), Ok(LogTime(1_356_516_300 * SECOND)), "{spelling}");
        }
        assert_eq!(parse(b"12.25"), Some(12_250_000_000));
        assert_eq!("20121226".parse::<LogTime>(), "2012-12-26".parse());
    }

    #[test]
    fn a_time_is_the_same_whatever_came_before_it() {
        let (mut random, mut last) = (ChaCha8Rng::seed_from_u64(1), LastTime::default());
        let parts = [
            "2026-01-31T12:00: 2026-01-31T12:00: 2026-01-31T12:01: 2026-02-31T12:00:",
            "00 07 60 61 7",
            " .5 .25 ,123456789012 .",
            " Z Z +01:00 -01:00 PM",
        ];
        for _ in 0..20_000 {
            let mut pick = |choices: &'static str| choices.split(' ').choose(&mut random).unwrap();
            let text = parts.map(&mut pick).concat();
            assert_eq!(last.parse(text.as_bytes(), None), parse(text.as_bytes()), "{text}");
        }
    }

    #[test]
    fn what_is_doubtful_or_impossible_is_refused() {
        let bad = "01/02/2012|26.12.12|192.0.2.7|26/xyz/2012|2012-12-26 13:05 PM|2012-02-30|2012-12-26 25:00|2012-12-26 10:05 CET|10:05:00|2012|-5|\
            9999-01-01|99999999999|yesterday|";
        for text in bad.split('|') {
            assert!(text.parse::<LogTime>().is_err(), "{text}");
        }
    }
}
