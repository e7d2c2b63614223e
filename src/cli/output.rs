//! Where a command's results, notes and warnings go.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use super::flags::as_flags;
use crate::files::write_atomically;

/// Standard output as one of a command's outputs, if it prints there.
pub(super) fn printed(is_printed: bool) -> Option<&'static Path> {
    is_printed.then_some(Path::new("-"))
}

pub(super) fn write_json(path: &Path, document: &impl Serialize) -> anyhow::Result<()> {
    Ok(write_atomically(path, |out| {
        serde_json::to_writer_pretty(&mut *out, document)?;
        writeln!(out)
    })?)
}

pub(super) fn is_piped(path: &Path) -> bool {
    path == "-" || path == "/dev/stdout"
}

pub(super) fn print_json(document: &impl Serialize) -> anyhow::Result<()> {
    write_json(Path::new("-"), document)
}

pub(super) fn print_notes(notes: &[String]) {
    notes.iter().for_each(|note| print_aside(&format!("note: {}", as_flags(note))));
}

pub(super) fn print_warning(text: &str) {
    print_aside(&format!("warning: {}", as_flags(text)));
}

pub(super) fn print_warnings_about(file: &Path, warnings: &[impl Display]) {
    warnings.iter().for_each(|it| print_warning(&format!("{}: {it}", file.display())));
}

/// Prints a line on standard error, which may be closed without harm.
pub(super) fn print_aside(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}
