//! What is wrong or doubtful in a file, and on which line.

use std::fmt::{self, Display};

/// Why a file cannot be read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct ReadError {
    /// The line at fault, counted from 1, unless the fault is the whole file's.
    pub line: Option<usize>,
    /// The cause.
    pub message: String,
}

impl ReadError {
    pub(super) fn at(line: usize, message: impl Display) -> Self {
        Self { line: Some(line), message: message.to_string() }
    }

    pub(super) fn whole(message: impl Display) -> Self {
        Self { line: None, message: message.to_string() }
    }
}

impl Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

/// A form that readers take in different ways, and how it was taken here.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// The first line that has the form, counted from 1.
    pub line: usize,
    /// The form, and how it was read.
    pub message: &'static str,
    /// How often it occurs.
    pub count: usize,
    /// The form as the file first has it, where the line may not be enough to find it.
    pub example: Option<String>,
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}", self.line)?;
        if self.count > 1 {
            write!(f, " and {} more", self.count - 1)?;
        }
        if let Some(example) = &self.example {
            write!(f, ": {}", quoted(example))?;
        }
        write!(f, ": {}", self.message)
    }
}

/// The message for something that a file holds and a model cannot.
pub(super) fn unsupported(what: &str) -> String {
    format!("{what} are not supported: a model holds only linear rows and a linear objective")
}

/// A piece of a file, made short and harmless enough to stand in a message.
pub(super) fn quoted(text: &str) -> impl Display {
    const LONGEST: usize = 100;
    fmt::from_fn(move |f| {
        let shown = &text[..text.floor_char_boundary(LONGEST)];
        let shown = shown.replace(char::is_control, "\u{fffd}");
        write!(f, "`{shown}{}`", if text.len() > LONGEST { "..." } else { "" })
    })
}
