//! The W3C extended format, whose directives name the fields and may give the date.

use super::{Cells, delimited};
use crate::input::logs::entry::{Entry, Kind};
use crate::input::logs::flaw::Flaw;
use crate::input::logs::layout::{Layout, Wanted};
use crate::input::logs::roles::Role;
use crate::input::logs::target::split_word;
use crate::input::logs::time::{self, DAY, HOUR};

const FIELDS: &str = "#Fields:";

#[derive(Clone)]
pub(in crate::input::logs) struct W3c<'a> {
    wanted: Wanted<'a>,
    /// Of the last `#Fields` directive, if that is of any use.
    layout: Option<Layout>,
    width: usize,
    /// From the last `#Date` directive.
    date: Vec<u8>,
    /// The time of that directive, or of the last line since that had no date.
    previous: Option<i64>,
    /// How many days after the directive's that is.
    days_on: i64,
    pub(in crate::input::logs) has_passed_midnight: bool,
    cells: Cells,
}

impl<'a> W3c<'a> {
    /// If a line names the fields: a reader for them, or what they lack.
    pub(in crate::input::logs) fn find(
        lines: &[Vec<u8>],
        wanted: Wanted<'a>,
    ) -> Option<Result<Self, String>> {
        let names = lines.iter().find_map(|line| directive(line, FIELDS))?;
        let mut reader = Self {
            wanted,
            layout: None,
            width: 0,
            date: Vec::new(),
            previous: None,
            days_on: 0,
            has_passed_midnight: false,
            cells: Cells::default(),
        };
        Some(reader.name_fields(names).map(|()| reader))
    }

    fn name_fields(&mut self, names: &[u8]) -> Result<(), String> {
        let names = String::from_utf8_lossy(names);
        let names: Vec<_> = names.split_whitespace().collect();
        let mut layout = Layout::new(&names, self.wanted);
        layout.dialect.date.clone_from(&self.date);
        (self.layout, self.width) = (None, names.len());
        if !layout.is_complete() {
            return Err(layout.complaint(&names));
        }
        self.layout = Some(layout);
        Ok(())
    }

    pub(in crate::input::logs) fn read(
        &mut self,
        line: &[u8],
        entry: &mut Entry,
    ) -> Result<Kind, Flaw> {
        if line.trim_ascii_start().starts_with(b"#") {
            return self.obey(line).map(|()| Kind::Nothing);
        }
        let layout =
            self.layout.as_ref().ok_or(Flaw::Shape("a usable #Fields line before this one"))?;
        // CloudFront quotes nothing, and a quote in one of its fields is only a character.
        match line.contains(&b'\t') {
            true => delimited::split_plainly(line, b'\t', &mut self.cells),
            false => _ = delimited::split(line, b' ', &mut self.cells),
        }
        let (row, found) = (self.cells.of(line), self.cells.len());
        if found < self.width || (self.width..found).any(|at| !row.cell(at).is_empty()) {
            return Err(Flaw::Cells { found, expected: self.width });
        }
        let kind = entry.read(layout, row)?;
        if matches!(layout[Role::Time], [only] if time::is_clock(row.cell(only))) {
            entry.time = self.dated(entry.time);
        }
        Ok(kind)
    }

    fn obey(&mut self, line: &[u8]) -> Result<(), Flaw> {
        if let Some(names) = directive(line, FIELDS) {
            return self.name_fields(names).map_err(|complaint| Flaw::Names(complaint.into()));
        }
        if let Some(time) = directive(line, "#Date:").or(directive(line, "#Start-Date:")) {
            self.date = split_word(time).0.into();
            (self.previous, self.days_on) = (time::parse(time), 0);
            if let Some(layout) = &mut self.layout {
                layout.dialect.date.clone_from(&self.date);
            }
        }
        Ok(())
    }

    /// Moves a time on the directive's day to its own. A clock that goes back by over half a day
    /// has passed midnight, and a line from just before that may still follow.
    fn dated(&mut self, on_first_day: i64) -> i64 {
        let on_day = |days: i64| on_first_day.saturating_add(days.saturating_mul(DAY));
        let step = self.previous.map_or(0, |previous| on_day(self.days_on) - previous);
        if step > DAY - HOUR && self.days_on > 0 {
            return on_day(self.days_on - 1);
        }
        if step < -DAY / 2 {
            self.days_on += 1;
            self.has_passed_midnight = true;
        }
        *self.previous.insert(on_day(self.days_on))
    }
}

/// What follows a directive's name.
fn directive<'l>(line: &'l [u8], name: &str) -> Option<&'l [u8]> {
    let (start, rest) = line.trim_ascii().split_at_checked(name.len())?;
    start.eq_ignore_ascii_case(name.as_bytes()).then(|| rest.trim_ascii_start())
}
