//! Reads the tokens of an LP file. What a token is depends on where it stands, so the parser asks
//! for the kind that it expects.

use std::fmt::Display;

use super::section::{Section, ends_name};
use crate::file::ReadError;
use crate::file::portable::Side;
use crate::file::problem::quoted;

/// How far to look for the end of a label or of a name's brackets. No reader takes longer names.
const LOOKAHEAD: usize = 1024;

/// A position at the start of a token. Copy it to look ahead.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'t> {
    rest: &'t str,
    pub(super) line: usize,
    /// Whether no token comes before this one on its line.
    starts_line: bool,
    indented: bool,
}

impl<'t> Scanner<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        let mut scanner = Self { rest: text, line: 1, starts_line: true, indented: false };
        scanner.skip_blanks();
        scanner
    }

    fn skip_blanks(&mut self) {
        let bytes = self.rest.as_bytes();
        let (mut position, mut line) = (0, self.line);
        loop {
            match bytes.get(position) {
                Some(b'\n') => (line, self.starts_line, self.indented) = (line + 1, true, false),
                Some(b'\\') => {
                    let comment = &bytes[position..];
                    position += memchr::memchr(b'\n', comment).unwrap_or(comment.len()) - 1;
                }
                Some(..=b' ') => self.indented = true,
                // The end of the file is reported on the line of its last token.
                None => break,
                Some(_) => {
                    self.line = line;
                    break;
                }
            }
            position += 1;
        }
        self.rest = &self.rest[position..];
    }

    fn take(&mut self, length: usize) -> &'t str {
        let (token, rest) = self.rest.split_at(length);
        (self.rest, self.starts_line) = (rest, false);
        self.skip_blanks();
        token
    }

    pub(super) fn at_end(&self) -> bool {
        self.rest.is_empty()
    }

    pub(super) fn at_new_line(&self) -> bool {
        self.starts_line || self.at_end()
    }

    pub(super) fn at(&self, symbol: &str) -> bool {
        self.rest.starts_with(symbol)
    }

    pub(super) fn symbol(&mut self, symbol: &str) -> bool {
        self.at(symbol) && !self.take(symbol.len()).is_empty()
    }

    /// Runs `read`, and moves on only if it finds something.
    pub(super) fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(&mut ahead).inspect(|_| *self = ahead)
    }

    /// A keyword at the start of a line. If a column has the same name, the keyword must stand
    /// alone and unindented.
    pub(super) fn section(&mut self, is_column: impl Fn(&str) -> bool) -> Option<Section> {
        let (section, rest) =
            Some(self.rest).filter(|_| self.starts_line).and_then(Section::opening)?;
        self.attempt(|ahead| {
            let indented = ahead.indented;
            let keyword = ahead.take(ahead.rest.len() - rest.len());
            (!is_column(keyword) || !indented && ahead.at_new_line()).then_some(section)
        })
    }

    /// A name and a colon.
    pub(super) fn label(&mut self) -> Option<&'t str> {
        let bytes = self.rest.bytes().take(LOOKAHEAD);
        let plain = bytes.take_while(|&byte| byte > b' ' && !b":<>=\\".contains(&byte)).count();
        // Gurobi lets a row's name hold signs, and brackets may hold anything.
        [self.name_length(), self.rest.floor_char_boundary(plain)].into_iter().find_map(|length| {
            self.attempt(|ahead| {
                let label = ahead.take(length);
                (length > 0 && !ahead.at_new_line() && ahead.symbol(":")).then_some(label)
            })
        })
    }

    pub(super) fn name(&mut self) -> Option<&'t str> {
        let is_name = self.number_length() == 0 && !self.at("[");
        let length = if is_name { self.name_length() } else { 0 };
        (length > 0).then(|| self.take(length))
    }

    /// The next word, if a sign joins a name in it to what follows, as in `New-York`.
    pub(super) fn joined_word(&self) -> Option<&'t str> {
        let (bytes, length) = (self.rest.as_bytes(), self.name_length());
        let is_joined = matches!(bytes[length..], [b'-' | b'+', next, ..] if next > b' ');
        let word = || {
            bytes
                .iter()
                .take(LOOKAHEAD)
                .take_while(|&&byte| byte > b' ' && !b"<>=".contains(&byte))
                .count()
        };
        (length > 0 && is_joined).then(|| &self.rest[..self.rest.floor_char_boundary(word())])
    }

    fn name_length(&self) -> usize {
        let bytes = self.rest.as_bytes();
        let mut length = 0;
        let mut brackets_close = true;
        while let Some(&byte) = bytes.get(length).filter(|&&byte| !ends_name(byte)) {
            let mut step = 1;
            if brackets_close && matches!(byte, b'(' | b'[') {
                let bracketed = bracketed_length(&bytes[length..]);
                (brackets_close, step) = (bracketed.is_some(), bracketed.unwrap_or(1));
            }
            length += step;
        }
        length
    }

    /// One or more signs, as 1 or -1.
    pub(super) fn sign(&mut self) -> Option<f64> {
        let mut sign = None;
        while (self.at("+") || self.at("-")) && !self.at("->") {
            let factor = if self.take(1) == "-" { -1.0 } else { 1.0 };
            sign = Some(factor * sign.unwrap_or(1.0));
        }
        sign
    }

    /// A number with no sign, which a name may follow directly.
    pub(super) fn number(&mut self) -> Option<f64> {
        let length = self.number_length();
        // Digits that run on, as in `1.2.3`, are a mistake and not a name.
        let runs_on = self.rest[length..].starts_with(['.', ',']);
        self.rest[..length].parse().ok().filter(|_| !runs_on).inspect(|_| _ = self.take(length))
    }

    fn number_length(&self) -> usize {
        let bytes = self.rest.as_bytes();
        let digits_from =
            |start: usize| start + bytes[start..].iter().take_while(|b| b.is_ascii_digit()).count();
        let mut end = digits_from(0);
        if bytes.get(end) == Some(&b'.') {
            end = digits_from(end + 1);
        }
        match (&bytes[..end], &bytes[end..]) {
            ([] | [b'.'], _) => 0,
            (_, [b'e' | b'E', b'0'..=b'9', ..]) => digits_from(end + 1),
            (_, [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..]) => digits_from(end + 2),
            _ => end,
        }
    }

    /// A bound: a number or infinity, with any sign.
    pub(super) fn value(&mut self) -> Option<f64> {
        self.attempt(|ahead| {
            let sign = ahead.sign().unwrap_or(1.0);
            let infinite = |ahead: &mut Self| ahead.word("inf") || ahead.word("infinity");
            Some(sign * ahead.number().or_else(|| infinite(ahead).then_some(f64::INFINITY))?)
        })
    }

    /// This word, in any case.
    pub(super) fn word(&mut self, word: &str) -> bool {
        self.attempt(|ahead| ahead.name().filter(|name| name.eq_ignore_ascii_case(word))).is_some()
    }

    pub(super) fn comparison(&mut self) -> Option<Side> {
        let (length, side) = match self.rest.as_bytes() {
            [b'<', b'=', ..] | [b'=', b'<', ..] => (2, Side::AtMost),
            [b'>', b'=', ..] | [b'=', b'>', ..] => (2, Side::AtLeast),
            [b'=', b'=', ..] => (2, Side::Equal),
            [b'<', ..] => (1, Side::AtMost),
            [b'>', ..] => (1, Side::AtLeast),
            [b'=', ..] => (1, Side::Equal),
            _ => return None,
        };
        self.take(length);
        Some(side)
    }

    pub(super) fn error(&self, message: impl Display) -> ReadError {
        ReadError::at(self.line, message)
    }

    pub(super) fn expected(&self, what: &str) -> ReadError {
        match self.rest.split_ascii_whitespace().next() {
            Some(found) => self.error(format_args!("expected {what}, found {}", quoted(found))),
            None => {
                self.error(format_args!("expected {what}, but the file ends: is it cut short?"))
            }
        }
    }
}

/// The length of the brackets that `bytes` starts with, if they close before any white space.
/// Gurobi writes names like `x[Winston-Salem,1]`.
fn bracketed_length(bytes: &[u8]) -> Option<usize> {
    let mut depth = 0;
    let last = bytes.iter().take(LOOKAHEAD).take_while(|&&byte| byte > b' ').position(|byte| {
        depth += i32::from(matches!(byte, b'(' | b'[')) - i32::from(matches!(byte, b')' | b']'));
        depth == 0
    });
    last.map(|last| last + 1)
}
