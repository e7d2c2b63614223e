//! Tells a log's format from its first lines, and reads the rest by it.

use super::columns::{LogColumns, has_known_name};
use super::common::{is_common, is_squid, read_common, read_squid};
use super::delimited::Delimited;
use super::entry::{Entry, Flaw, Kind, split_at_space};
use super::json_lines::JsonLines;
use crate::text::setting;

/// A file may start with a cut line or some noise, but not with more than this.
const LINES_SEARCHED: usize = 100;
const KNOWN: &str = "this is no log that icnplan knows. It reads the common and combined formats, \
    Squid's, W3C logs with a #Fields line, and CSV, TSV or JSON Lines with named columns";

pub(super) struct Reader<'a> {
    format: Format,
    given: &'a LogColumns,
    needs_site: bool,
    /// From the last `#Date` directive.
    date: Vec<u8>,
}

enum Format {
    Common,
    Squid,
    Table(Delimited),
    /// It has no fields until its first `#Fields` directive.
    W3c(Option<Delimited>),
    Json(JsonLines),
}

impl<'a> Reader<'a> {
    pub(super) fn new<'l>(
        lines: impl Iterator<Item = &'l [u8]> + Clone,
        given: &'a LogColumns,
        needs_site: bool,
    ) -> Result<Self, String> {
        let lines =
            lines.map(<[u8]>::trim_ascii).filter(|line| !line.is_empty()).take(LINES_SEARCHED);
        let mut data = lines.clone().filter(|line| !line.starts_with(b"#"));
        let by_shape = |line: &[u8]| match line {
            [b'{', .., b'}'] => Some(Format::Json(JsonLines::default())),
            _ if is_common(line) => Some(Format::Common),
            _ => is_squid(line).then_some(Format::Squid),
        };
        let first = data.next().unwrap_or_default();
        let format = if let Some(fields) =
            lines.clone().find_map(|line| directive(line, "#Fields:"))
        {
            Delimited::w3c(fields, given, needs_site)?;
            Format::W3c(None)
        } else if let Some(format) = by_shape(first) {
            format
        } else {
            let names = Delimited::names(first).1;
            let is_header =
                names.len() > 1 && (has_known_name(&names) || *given != LogColumns::default());
            match Delimited::table(first, given, needs_site) {
                Ok(table) => Format::Table(table),
                Err(message) => {
                    data.find_map(by_shape).ok_or(if is_header { message } else { KNOWN.into() })?
                }
            }
        };
        if needs_site && matches!(format, Format::Common | Format::Squid) {
            return Err(format!(
                "its format has no site; say where its requests arrive, with {}",
                setting("log", "ROUTER=FILE")
            ));
        }
        Ok(Self { format, given, needs_site, date: Vec::new() })
    }

    pub(super) fn read(&mut self, line: &[u8], entry: &mut Entry) -> Result<Kind, Flaw> {
        for text in [&mut entry.object, &mut entry.site, &mut entry.host] {
            text.clear();
        }
        let (given, needs_site, trimmed) = (self.given, self.needs_site, line.trim_ascii());
        let kind = match &mut self.format {
            Format::W3c(fields) if let Some(names) = directive(trimmed, "#Fields:") => {
                *fields = None;
                *fields = Some(Delimited::w3c(names, given, needs_site).map_err(Flaw::Other)?);
                Kind::NoRequest
            }
            Format::W3c(_) if let Some(date) = directive(trimmed, "#Date:") => {
                self.date = split_at_space(date.trim_ascii()).0.into();
                Kind::NoRequest
            }
            _ if trimmed.is_empty() || trimmed.starts_with(b"#") => Kind::NoRequest,
            Format::W3c(None) => return Err(Flaw::Shape("a usable #Fields line before this one")),
            Format::W3c(Some(fields)) | Format::Table(fields) => {
                fields.read(line, &self.date, entry)?
            }
            Format::Json(json) => json.read(line, given, needs_site, entry)?,
            Format::Common => read_common(line, entry)?,
            Format::Squid => read_squid(trimmed, entry)?,
        };
        if kind == Kind::Delivery {
            if !entry.object.is_ascii() && str::from_utf8(&entry.object).is_err() {
                let text = encoding_rs::WINDOWS_1252.decode_without_bom_handling(&entry.object).0;
                entry.object = text.into_owned().into();
            }
            let is_blank = |name: &[u8]| {
                !name.first().is_some_and(u8::is_ascii_graphic)
                    && String::from_utf8_lossy(name).trim().is_empty()
            };
            if is_blank(&entry.object) {
                return Err(Flaw::Shape("the name of an object"));
            }
        }
        Ok(kind)
    }
}

fn directive<'l>(line: &'l [u8], name: &str) -> Option<&'l [u8]> {
    line.split_at_checked(name.len())
        .filter(|(start, _)| start.eq_ignore_ascii_case(name.as_bytes()))
        .map(|it| it.1)
}
