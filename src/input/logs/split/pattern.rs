//! Lines that a pattern describes: variables, with literal text between them.
//!
//! Each variable takes as little as lets the rest match. What its role says of its shape, such as
//! that a status has three digits, keeps the fields in their places where others hold spaces.

use super::{Cells, Place};
use crate::input::logs::entry::{Entry, Kind};
use crate::input::logs::flaw::Flaw;
use crate::input::logs::layout::{Layout, Wanted};
use crate::input::logs::positions::positions;
use crate::input::logs::roles::{Role, plain, roles};
use crate::input::logs::time::is_clock;

/// No time, host or column's padding is longer.
const LONGEST_TIME: usize = 64;
const LONGEST_WORD: usize = 260;

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(in crate::input::logs) struct Pattern {
    /// The text before the first variable.
    pub(in crate::input::logs) lead: String,
    pub(in crate::input::logs) variables: Vec<Variable>,
    pub(in crate::input::logs) has_json_escapes: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(in crate::input::logs) struct Variable {
    pub(in crate::input::logs) name: String,
    /// Its `strftime` format, if it is a time or part of one.
    pub(in crate::input::logs) time_format: Option<String>,
    /// The text after it. With none, a path follows, or the line ends.
    pub(in crate::input::logs) then: String,
}

/// A pattern that is ready to split lines.
#[derive(Clone)]
pub(in crate::input::logs) struct Patterned {
    lead: Literal,
    steps: Vec<Step>,
    has_json_escapes: bool,
    /// What to tell the user that a line should look like.
    expected: &'static str,
    pub(in crate::input::logs) layout: Layout,
    cells: Cells,
}

#[derive(Clone)]
struct Step {
    shape: Shape,
    end: End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Text,
    /// Text that does not start with a quoted field of its own.
    Request,
    Word,
    Status,
    Count,
    /// The time since 1970.
    Seconds,
    /// Any other time, with a zone and a clock if they follow.
    Time,
    /// A time of a known format, with at least so many spaces.
    Formatted(usize),
}

#[derive(Clone)]
enum End {
    Literal(Literal),
    /// This text, and then the line's end.
    Last(Literal),
    BeforePath,
    /// A space, or the line's end.
    Word,
}

/// Text to match, in pieces that have padding between them: two spaces or more in a pattern stand
/// for any number, as in a column that is aligned.
#[derive(Clone)]
struct Literal {
    first: Vec<u8>,
    after_padding: Vec<Vec<u8>>,
}

impl Pattern {
    pub(in crate::input::logs) fn names(&self) -> Vec<&str> {
        self.variables.iter().map(|variable| variable.name.as_str()).collect()
    }
}

impl Patterned {
    /// If it `is_open`, a line may go on after the pattern.
    pub(in crate::input::logs) fn new(
        pattern: &Pattern,
        is_open: bool,
        expected: &'static str,
        wanted: Wanted<'_>,
    ) -> Self {
        let mut layout = Layout::new(&pattern.names(), wanted);
        let variables = pattern.variables.iter().enumerate();
        let times = variables.clone().filter_map(|(at, it)| Some((at, it.time_format.as_deref()?)));
        layout.fall_back_on_time(&times.collect::<Vec<_>>());
        layout.dialect.has_request_lines = true;
        let step = |(at, variable): (usize, &Variable)| {
            let (literal, is_last) =
                (Literal::new(&variable.then), at + 1 == pattern.variables.len());
            let end = match variable.then.is_empty() {
                _ if is_last && !is_open => End::Last(literal),
                true if is_last => End::Word,
                true => End::BeforePath,
                false => End::Literal(literal),
            };
            Step { shape: Shape::of(variable, at, &layout), end }
        };
        Self {
            lead: Literal::new(&pattern.lead),
            steps: variables.map(step).collect(),
            has_json_escapes: pattern.has_json_escapes,
            expected,
            layout,
            cells: Cells::default(),
        }
    }

    pub(in crate::input::logs) fn read(
        &mut self,
        line: &[u8],
        entry: &mut Entry,
    ) -> Result<Kind, Flaw> {
        let line = line.trim_ascii_end();
        if self.split(line).is_none() {
            return if line.starts_with(b"#") {
                Ok(Kind::Nothing)
            } else {
                Err(Flaw::Shape(self.expected))
            };
        }
        if self.has_json_escapes && line.contains(&b'\\') {
            self.unescape(line);
        }
        entry.read(&self.layout, self.cells.of(line))
    }

    #[inline]
    fn split(&mut self, line: &[u8]) -> Option<()> {
        self.cells.clear();
        let mut start = self.lead.end_in(line, 0)?;
        let mut earliest_end = start;
        while let Some(step) = self.steps.get(self.cells.len()) {
            if let Some((end, next)) = step.end_of(line, start, earliest_end) {
                self.cells.push(start..end);
                (start, earliest_end) = (next, next);
                continue;
            }
            // If the rest of the line was not enough, a later start is no help. As in matching
            // wildcards, that keeps the time linear.
            step.shape.longest(&line[start..])?;
            let Place::Line(previous) = self.cells.places.pop()? else { return None };
            (start, earliest_end) = (previous.start, previous.end + 1);
        }
        Some(())
    }

    fn unescape(&mut self, line: &[u8]) {
        for at in 0..self.cells.len() {
            let quoted = [b"\"", self.cells.of(line).cell(at), b"\""].concat();
            if let Ok(text) = serde_json::from_slice::<String>(&quoted) {
                self.cells.places[at] = self.cells.keep(text.as_bytes());
            }
        }
    }
}

impl Step {
    /// Where a value from `start` first can end, and where the next one then starts.
    #[inline(always)]
    fn end_of(&self, line: &[u8], start: usize, earliest: usize) -> Option<(usize, usize)> {
        // Each common shape gets code of its own, which does not ask for the shape again.
        match self.shape {
            Shape::Text => self.end_as(Shape::Text, line, start, earliest),
            Shape::Request => self.end_as(Shape::Request, line, start, earliest),
            Shape::Status => self.end_as(Shape::Status, line, start, earliest),
            Shape::Count => self.end_as(Shape::Count, line, start, earliest),
            Shape::Time => self.end_as(Shape::Time, line, start, earliest),
            shape => self.end_as(shape, line, start, earliest),
        }
    }

    #[inline(always)]
    fn end_as(
        &self,
        shape: Shape,
        line: &[u8],
        start: usize,
        earliest: usize,
    ) -> Option<(usize, usize)> {
        let latest = shape.longest(&line[start..]).map_or(line.len(), |longest| start + longest);
        let mark = self.end.first_byte();
        let mut from = earliest;
        while from <= latest {
            let end = match mark {
                _ if matches!(shape, Shape::Status | Shape::Count) => latest,
                Some(mark) if line.get(from) == Some(&mark) => from,
                Some(mark) if line.get(from + 1) == Some(&mark) && from < latest => from + 1,
                Some(mark) => {
                    positions([mark], &line[from..latest]).next().map_or(latest, |at| from + at)
                }
                None => latest,
            };
            if let Some(next) = self.end.after(line, end)
                && shape.fits(&line[start..end], &line[end..])
            {
                return Some((end, next));
            }
            from = end + 1;
        }
        None
    }
}

impl Shape {
    fn of(variable: &Variable, at: usize, layout: &Layout) -> Self {
        if let Some(format) = &variable.time_format {
            return Self::Formatted(format.matches(' ').count());
        }
        let is = |role| {
            layout[role].contains(&at) || roles(&variable.name).iter().any(|it| it.0 == role)
        };
        match () {
            () if plain(&variable.name) == "msec" => Self::Seconds,
            () if is(Role::Date) => Self::Formatted(0),
            () if is(Role::Time) => Self::Time,
            () if is(Role::Status) => Self::Status,
            () if is(Role::Bytes) => Self::Count,
            () if is(Role::Method) || is(Role::Host) => Self::Word,
            () if is(Role::Request) => Self::Request,
            () => Self::Text,
        }
    }

    /// How much of this text a value can take, unless it can take any amount.
    #[inline(always)]
    fn longest(self, text: &[u8]) -> Option<usize> {
        let run = |most, goes_on: fn(&u8) -> bool| {
            text.iter().take(most).take_while(|it| goes_on(it)).count()
        };
        Some(match self {
            Self::Text => return None,
            Self::Request => {
                let word = run(LONGEST_WORD, |&byte| byte != b' ');
                return matches!(text[..word], [.., b'"'] if text[word..].starts_with(b" \""))
                    .then(|| word - 1);
            }
            Self::Word => run(LONGEST_WORD, |&byte| byte != b' '),
            // HAProxy has a status of -1, and a plus before a count that is not final.
            Self::Status | Self::Count => {
                let sign = usize::from(matches!(text, [b'-' | b'+', ..]));
                sign + text[sign..].iter().take(20).take_while(|it| it.is_ascii_digit()).count()
            }
            Self::Seconds => run(LONGEST_TIME, |&byte| byte.is_ascii_digit() || byte == b'.'),
            Self::Time | Self::Formatted(_) => text.len().min(LONGEST_TIME),
        })
    }

    #[inline(always)]
    fn fits(self, value: &[u8], rest: &[u8]) -> bool {
        match self {
            Self::Text | Self::Request => match rest {
                // Apache escapes a quote in a field, and some servers do not.
                [b'"', ..] => {
                    value.iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 0
                }
                // A list of proxies goes on after its commas.
                [b' ', ..] => !value.ends_with(b","),
                _ => true,
            },
            Self::Word => true,
            Self::Status => matches!(value, [_, _, _] | b"-" | b"0" | b"-1"),
            Self::Count => !value.is_empty(),
            Self::Seconds => {
                !value.is_empty() && value.iter().filter(|&&byte| byte == b'.').count() < 2
            }
            Self::Time => {
                let goes_on = match rest {
                    [b' ', b'+' | b'-', b'0'..=b'9', b'0'..=b'9', ..] => true,
                    [b' ', next @ b'0'..=b'9', ..] => {
                        *next <= b'2' && !value.contains(&b':') && is_clock(&rest[1..])
                    }
                    _ => false,
                };
                let inside = value.strip_prefix(b"[").and_then(|it| it.strip_suffix(b"]"));
                let inside = inside.unwrap_or(value);
                !goes_on && inside.len() >= 5 && positions(*b"[]\"", inside).next().is_none()
            }
            Self::Formatted(spaces) => {
                !value.is_empty()
                    && value.split(|&it| it == b' ').filter(|it| !it.is_empty()).count() > spaces
            }
        }
    }
}

impl End {
    #[inline]
    fn first_byte(&self) -> Option<u8> {
        match self {
            Self::Literal(literal) | Self::Last(literal) => literal.first.first().copied(),
            Self::BeforePath => Some(b'/'),
            Self::Word => Some(b' '),
        }
    }

    /// Where the next value starts, if one can end here.
    #[inline(always)]
    fn after(&self, line: &[u8], at: usize) -> Option<usize> {
        match self {
            Self::Literal(literal) => literal.end_in(line, at),
            Self::Last(literal) => literal.end_in(line, at).filter(|&end| end == line.len()),
            Self::BeforePath => (line.get(at) == Some(&b'/')).then_some(at),
            Self::Word => line.get(at).is_none_or(u8::is_ascii_whitespace).then_some(at),
        }
    }
}

impl Literal {
    fn new(text: &str) -> Self {
        let (mut pieces, mut rest) = (Vec::new(), text);
        while let Some(at) = rest.find("  ") {
            pieces.push(rest.as_bytes()[..=at].to_vec());
            rest = rest[at..].trim_start_matches(' ');
        }
        pieces.push(rest.into());
        Self { first: pieces.remove(0), after_padding: pieces }
    }

    /// Where it ends, if it starts here.
    #[inline(always)]
    fn end_in(&self, line: &[u8], start: usize) -> Option<usize> {
        // These are a byte or two, for which a loop is faster than a call.
        let after = |piece: &[u8], at: usize| {
            let there = line.get(at..at + piece.len())?;
            there.iter().zip(piece).all(|(one, other)| one == other).then_some(at + piece.len())
        };
        let mut at = match self.first[..] {
            [only] => (line.get(start) == Some(&only)).then_some(start + 1)?,
            _ => after(&self.first, start)?,
        };
        for piece in &self.after_padding {
            let padding = line[at..].iter().take(LONGEST_WORD).take_while(|&&it| it == b' ');
            at = after(piece, at + padding.count())?;
        }
        Some(at)
    }
}
