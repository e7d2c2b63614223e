//! When the requests came: from the first to the last, and how evenly.

use std::fmt;

use rustc_hash::FxHashMap;

use super::time::{DAY, HOUR, LogTime, SECOND};
use crate::text::{duration, percent, rounded};

/// A silence is long if it lasts an hour and this share of the span.
const LONG_SILENCE: f64 = 0.1;
/// The rate over less than this, at an end of the span, would be a peak by chance.
const LEAST_OF_AN_HOUR: i64 = HOUR / 4;
/// No web server wrote a log in the twenty years from 1970.
const TOO_EARLY: i64 = 20 * 365 * DAY;

#[derive(Debug, Default)]
pub(in crate::input) struct Span {
    /// The hours of the clock that have requests.
    hours: FxHashMap<i64, Hour>,
}

#[derive(Debug, Clone, Copy)]
struct Hour {
    first: i64,
    last: i64,
    bytes: f64,
}

impl Span {
    #[inline]
    pub(super) fn add(&mut self, time: i64, bytes: u64) {
        let hour =
            self.hours.entry(time / HOUR).or_insert(Hour { first: time, last: time, bytes: 0.0 });
        *hour = Hour {
            first: hour.first.min(time),
            last: hour.last.max(time),
            bytes: hour.bytes + bytes as f64,
        };
    }

    /// The first time and the last.
    pub(in crate::input) fn ends(&self) -> [i64; 2] {
        let hours = self.hours.values();
        [hours.clone().map(|it| it.first).min(), hours.map(|it| it.last).max()]
            .map(|it| it.unwrap_or(0))
    }

    pub(in crate::input) fn seconds(&self) -> f64 {
        let [first, last] = self.ends();
        seconds(last - first)
    }

    pub(super) fn bytes(&self) -> f64 {
        self.hours.values().map(|hour| hour.bytes).sum()
    }

    /// Each hour of the day that it has enough of for a rate, with the share of it that falls there.
    pub(super) fn hours_of_day(&self) -> Vec<(usize, f64)> {
        let [first, last] = self.ends();
        let until = |time: i64, hour: i64| {
            time.div_euclid(DAY) * HOUR + (time.rem_euclid(DAY) - hour * HOUR).clamp(0, HOUR)
        };
        let lengths = (0..24).map(|hour| (hour as usize, until(last, hour) - until(first, hour)));
        let enough =
            lengths.filter(|it| it.1 > 0 && it.1 >= LEAST_OF_AN_HOUR.min((last - first) / 2));
        enough.map(|(hour, length)| (hour, seconds(length) / self.seconds())).collect()
    }

    /// What a mean rate hides.
    pub(super) fn remarks(&self) -> impl Iterator<Item = String> {
        let mut hours: Vec<_> = self.hours.values().copied().collect();
        hours.sort_by_key(|hour| hour.first);
        let mean = self.bytes() * 3600.0 / self.seconds();
        let busiest = hours.iter().max_by(|one, other| one.bytes.total_cmp(&other.bytes));
        let peak = match busiest.filter(|_| self.seconds() > 3600.0 && mean > 0.0) {
            Some(hour) => format!(
                "rates are means over the span; the busiest hour, from {}, had {} times the mean",
                LogTime(hour.first / HOUR * HOUR),
                rounded(hour.bytes / mean)
            ),
            None => "rates are means over the span, which is too short to have a busiest hour"
                .to_owned(),
        };

        let gaps =
            hours.array_windows().map(|[before, after]| (after.first - before.last, before.last));
        let gaps = gaps.filter(|&(length, _)| length >= HOUR);
        let silent = seconds(gaps.clone().map(|(length, _)| length).sum()) / self.seconds();
        let silence = gaps.max().filter(|_| silent >= LONG_SILENCE).map(|(length, start)| {
            format!(
                "silences take {} of the span, and dilute the rates; the longest is {} from {}",
                percent(silent),
                duration(seconds(length)),
                LogTime(start)
            )
        });
        let is_small = self.ends()[1] < TOO_EARLY;
        let unit = is_small.then(|| {
            "the times are small numbers, and are read as seconds; if they count days, as a \
             spreadsheet's do, or anything else, every rate is wrong"
                .to_owned()
        });
        [peak].into_iter().chain(silence).chain(unit)
    }
}

/// In UTC.
#[inline]
pub(super) fn hour_of_day(time: i64) -> usize {
    (time.rem_euclid(DAY) / HOUR) as usize
}

fn seconds(nanoseconds: i64) -> f64 {
    nanoseconds as f64 / SECOND as f64
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, last] = self.ends().map(LogTime);
        write!(f, "over a span of {}, from {first} to {last} UTC", duration(self.seconds()))
    }
}
