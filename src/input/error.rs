//! What is wrong with an input, gathered so that one run reports all of it.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use crate::files;
use crate::text::{counted, listed, printable};

/// More mistakes than this in one file are counted but not described.
const DESCRIBED: usize = 25;
/// After this many more, the rest of a table is not worth the time that it would take.
const COUNTED: usize = 10_000;

/// Why an input was refused.
#[derive(Debug, Clone, Default, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct Error {
    /// The first mistakes found in each file, in the order of its lines.
    pub mistakes: Vec<Mistake>,
    /// How many more there are.
    pub more: usize,
}

/// One thing that is wrong with a file or an option.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mistake {
    /// The file, unless an option is at fault.
    pub file: Option<PathBuf>,
    /// The sheet, if the file is a workbook.
    pub sheet: Option<String>,
    /// The line or the sheet's row, counted from 1, unless the file as a whole is at fault.
    pub line: Option<usize>,
    /// What is wrong, with the value and, where there is one, the nearest valid name.
    pub message: String,
}

impl Error {
    /// Adds another error's mistakes to these.
    pub(super) fn absorb(&mut self, other: Self) {
        self.mistakes.extend(other.mistakes);
        self.more += other.more;
    }

    /// The same with this after each message.
    pub(super) fn with_advice(mut self, advice: &str) -> Self {
        self.mistakes.iter_mut().for_each(|mistake| mistake.message += advice);
        self
    }

    pub(super) fn into_result(self) -> Result<(), Self> {
        if self.mistakes.is_empty() { Ok(()) } else { Err(self) }
    }

    /// Mistakes in the options, which have no file.
    pub(crate) fn in_options(messages: impl IntoIterator<Item = String>) -> Self {
        let mistake = |message| Mistake::anywhere(message);
        Self { mistakes: messages.into_iter().map(mistake).collect(), more: 0 }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let ([only], 0) = (self.mistakes.as_slice(), self.more) {
            return only.fmt(f);
        }
        write!(f, "{} in the input:", counted(self.mistakes.len() + self.more, "mistake"))?;
        for mistake in &self.mistakes {
            write!(f, "\n  {mistake}")?;
        }
        match self.more {
            0 => Ok(()),
            more => write!(f, "\n  and {more} more"),
        }
    }
}

impl Mistake {
    /// One that no file is at fault for.
    pub(crate) fn anywhere(message: String) -> Self {
        Self { file: None, sheet: None, line: None, message }
    }
}

impl Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            f.write_str(&printable(&file.to_string_lossy()))?;
            match (self.sheet.as_deref().map(printable), self.line) {
                (Some(sheet), Some(row)) => write!(f, ", sheet {sheet}, row {row}: ")?,
                (Some(sheet), None) => write!(f, ", sheet {sheet}: ")?,
                (None, Some(line)) => write!(f, ", line {line}: ")?,
                (None, None) => f.write_str(": ")?,
            }
        }
        f.write_str(&printable(&self.message))
    }
}

/// The mistakes and notes that reading one file has turned up so far.
#[derive(Debug, Clone, Default)]
pub(super) struct Findings {
    file: PathBuf,
    sheet: Option<String>,
    error: Error,
    notes: Vec<String>,
    /// Whether the file is read for routing by an IGP, which has a use for more of it.
    pub(super) is_igp: bool,
}

impl Findings {
    pub(super) fn new(file: &Path) -> Self {
        Self { file: file.to_owned(), ..Self::default() }
    }

    /// None yet, about the same file and sheet.
    pub(super) fn fresh(&self) -> Self {
        Self { sheet: self.sheet.clone(), is_igp: self.is_igp, ..Self::new(&self.file) }
    }

    /// What is found from here on is in this sheet of the file. Notes what its user cannot see.
    pub(super) fn turn_to(&mut self, sheet: &files::Worksheet) {
        self.sheet = Some(sheet.name.clone());
        if sheet.is_hidden {
            self.note("the sheet is hidden, but is read");
        }
        let rows = sheet.hidden_rows.iter().map(|row| (row + 1).to_string());
        let columns = sheet.hidden_columns.iter().map(|&it| files::column_name(it as usize));
        for (kind, names) in [("row", Vec::from_iter(rows)), ("column", Vec::from_iter(columns))] {
            if !names.is_empty() {
                let hidden = counted(names.len(), &format!("hidden {kind}"));
                self.note(format_args!("read {hidden} like the rest: {}", listed(&names, 5)));
            }
        }
    }

    pub(super) fn is_in_workbook(&self) -> bool {
        self.sheet.is_some()
    }

    /// A mistake in this file.
    pub(super) fn mistake(&self, line: Option<usize>, message: String) -> Mistake {
        Mistake { file: Some(self.file.clone()), sheet: self.sheet.clone(), line, message }
    }

    pub(super) fn file(&self) -> &Path {
        &self.file
    }

    /// The file's text.
    pub(super) fn read(&mut self) -> Result<String, Error> {
        match self.read_contents()? {
            files::Contents::Text(text) => Ok(self.accept(text)),
            files::Contents::Workbook(_) => Err(self.stop(None, files::WORKBOOK_OUT_OF_PLACE)),
        }
    }

    /// The file's text, or its sheets.
    pub(super) fn read_contents(&mut self) -> Result<files::Contents, Error> {
        files::read_within(&self.file, files::MAX_BYTES)
            .map_err(|error| self.stop(None, format_args!("cannot be read: {}", error.cause)))
    }

    /// The text, with a note if its encoding is a guess.
    pub(super) fn accept(&mut self, text: files::Text) -> String {
        if text.guessed_encoding {
            self.note("not UTF-8, so read as Windows-1252");
        }
        text.content
    }

    /// Records a mistake. The message is put into words only if it will be shown.
    pub(super) fn add(&mut self, line: impl Into<Option<usize>>, message: impl Display) {
        if self.error.mistakes.len() < DESCRIBED {
            self.describe(line.into(), message);
        } else {
            self.error.more += 1;
        }
    }

    /// Counts mistakes that were found elsewhere and not described.
    pub(super) fn add_undescribed(&mut self, count: usize) {
        self.error.more += count;
    }

    /// Records a mistake that reading cannot go on from, and gives up all that was found.
    pub(super) fn stop(&mut self, line: impl Into<Option<usize>>, message: impl Display) -> Error {
        self.describe(line.into(), message);
        self.take_error()
    }

    pub(super) fn note(&mut self, note: impl Display) {
        let file = self.file.file_name().unwrap_or_default().to_string_lossy();
        let sheet = self.sheet.as_ref().map(|sheet| format!(", sheet {sheet}")).unwrap_or_default();
        self.notes.push(printable(&format!("{file}{sheet}: {note}")).into_owned());
    }

    pub(super) fn has_mistakes(&self) -> bool {
        !self.error.mistakes.is_empty()
    }

    /// Whether there are so many mistakes that reading should end at this line, which it then says.
    pub(super) fn gives_up_at(&mut self, line: usize) -> bool {
        let is_swamped = self.error.more >= COUNTED;
        if is_swamped {
            self.describe(Some(line), "there are too many mistakes to read on");
        }
        is_swamped
    }

    /// The notes, if there was no mistake.
    pub(super) fn finish(&mut self) -> Result<Vec<String>, Error> {
        self.take_error().into_result().map(|()| std::mem::take(&mut self.notes))
    }

    pub(super) fn take_error(&mut self) -> Error {
        self.error.mistakes.sort_by_key(|mistake| mistake.line);
        std::mem::take(&mut self.error)
    }

    fn describe(&mut self, line: Option<usize>, message: impl Display) {
        self.error.mistakes.push(self.mistake(line, message.to_string()));
    }
}
