//! Reads the lines of one log: takes off their wrappers, and splits them by their format.

use super::entry::{Entry, Kind};
use super::flaw::Flaw;
use super::split::{JsonLines, Patterned, Table, W3c};
use super::wrapper::{Layer, Peeled};

#[derive(Clone)]
pub(super) struct Reader<'a> {
    /// The outermost first.
    pub(super) layers: Vec<Layer>,
    pub(super) format: Format<'a>,
}

#[derive(Clone)]
pub(super) enum Format<'a> {
    Pattern(Patterned),
    Table(Table),
    W3c(W3c<'a>),
    Json(JsonLines<'a>),
}

impl Reader<'_> {
    #[inline]
    pub(super) fn read(&mut self, line: &[u8], entry: &mut Entry) -> Result<Kind, Flaw> {
        let (mut line, mut is_wrapped) = (tidied(line), false);
        for layer in &mut self.layers {
            match layer.peel(line) {
                Peeled::Inner(inner) => (line, is_wrapped) = (tidied(inner), true),
                Peeled::Unfinished => return Ok(Kind::Nothing),
                Peeled::NotWrapped => {}
            }
        }
        if line.trim_ascii_start().is_empty() {
            return Ok(Kind::Nothing);
        }
        let read = match &mut self.format {
            Format::Pattern(pattern) => pattern.read(line, entry),
            Format::Table(table) => table.read(line, entry),
            Format::W3c(w3c) => w3c.read(line, entry),
            Format::Json(_) if line.starts_with(b"#") => Ok(Kind::Nothing),
            Format::Json(json) => json.read(line, entry),
        };
        match read {
            Err(flaw) if is_wrapped && !flaw.is_in_fields() && !may_be_request(line) => {
                Ok(Kind::OtherMessage)
            }
            read => read,
        }
    }

    /// Whether no line from here on bears on how a later one is read.
    pub(super) fn is_memoryless(&self) -> bool {
        self.layers.is_empty()
            && match &self.format {
                Format::Pattern(_) | Format::Json(_) => true,
                Format::Table(table) => table.is_below_header,
                Format::W3c(_) => false,
            }
    }

    /// What was assumed of the lines so far.
    pub(super) fn remark(&self) -> Option<&'static str> {
        matches!(&self.format, Format::W3c(w3c) if w3c.has_passed_midnight).then_some(
            "its lines have no date, so each time that the clock goes back by over 12 hours is taken as midnight",
        )
    }
}

/// Without the marks that joining files leaves within one, and the zeros where one was truncated
/// while its server wrote on.
#[inline]
pub(super) fn tidied(line: &[u8]) -> &[u8] {
    match line {
        [0xef, 0xbb, 0xbf, rest @ ..] => rest,
        [0 | 0x1a, ..] => {
            &line[line.iter().take_while(|&&byte| byte == 0 || byte == 0x1a).count()..]
        }
        _ => line,
    }
}

/// A server's error log quotes requests too, but says so.
fn may_be_request(line: &[u8]) -> bool {
    let has = |text: &str| memchr::memmem::find(line, text.as_bytes()).is_some();
    has("GET") && !has("request: \"GET")
}
