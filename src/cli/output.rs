//! Where a command's results, notes and warnings go.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use anyhow::ensure;
use serde::Serialize;

use crate::files::{check_writable, write_atomically};

/// Fails now for an output that could not be written later, or that would replace another file
/// of the same run.
pub(super) fn check_outputs<'a>(
    inputs: &[&Path],
    outputs: impl IntoIterator<Item = &'a Path>,
) -> anyhow::Result<()> {
    let mut taken: Vec<_> = inputs.iter().filter_map(|path| path.canonicalize().ok()).collect();
    for path in outputs.into_iter().filter(|path| !is_piped(path)) {
        check_writable(path)?;
        let file = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let replaced = taken.contains(&file) && (file.is_file() || !file.exists());
        ensure!(!replaced, "{} is named twice, and would be overwritten", path.display());
        taken.push(file);
    }
    Ok(())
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
    notes.iter().for_each(|note| print_aside(&format!("note: {note}")));
}

pub(super) fn print_warning(text: &str) {
    print_aside(&format!("warning: {text}"));
}

pub(super) fn print_warnings_about(file: &Path, warnings: &[impl Display]) {
    warnings.iter().for_each(|it| print_warning(&format!("{}: {it}", file.display())));
}

/// Prints a line on standard error, which may be closed without harm.
pub(super) fn print_aside(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}
