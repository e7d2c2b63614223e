//! Reads and writes model files for the commands, and tells the user what there is to know.

use std::io::{self, Write};
use std::path::Path;

use anyhow::Context;
use icnplan_backends::Interrupt;
use icnplan_milp::Model;
use icnplan_milp::file::{Format, Portable};

use super::outcome::write_json;
use super::progress::ctrl_c;
use crate::exchange::{self, MAX_MODEL_BYTES};
use crate::files::{read_text_within, write_atomically};
use crate::text::{amount, counted};

/// The value of `--format`.
#[derive(Debug, Clone, Copy, clap::ValueEnum)]
pub(super) enum FormatArg {
    Mps,
    Lp,
}

/// The text of a model or solution file, which may be far larger than any other input.
pub(super) fn read(path: &Path) -> anyhow::Result<String> {
    Ok(read_text_within(path, MAX_MODEL_BYTES)?.content)
}

/// The model in a file's text. Warnings go to standard error.
pub(super) fn parse(path: &Path, text: &str) -> anyhow::Result<Model> {
    let file = exchange::parse_model(path, text)?;
    for warning in &file.warnings {
        // A closed standard error is no reason to stop.
        let _ = writeln!(io::stderr(), "warning: {}: {warning}", path.display());
    }
    Ok(file.model)
}

/// The format in which to write `path`.
pub(super) fn format_for(path: &Path, given: Option<FormatArg>) -> anyhow::Result<Format> {
    let given = given.map(|format| match format {
        FormatArg::Mps => Format::Mps,
        FormatArg::Lp => Format::Lp,
    });
    match (given, exchange::format_by_name(path)) {
        (Some(given), Some(named)) if given != named => {
            anyhow::bail!("--format says {given}, but the name {} says {named}", path.display())
        }
        (given, named) => given.or(named).with_context(|| {
            let path = path.display();
            format!("{path}: end the name in .mps, .lp, .mps.gz or .lp.gz, or give --format")
        }),
    }
}

/// Writes a model, and returns the notes on it for the user.
pub(super) fn write(
    path: &Path,
    format: Format,
    model: &Model,
    portable: &Portable<'_>,
) -> anyhow::Result<Vec<String>> {
    write_atomically(path, |out| portable.write(format, Interruptible(out, ctrl_c())))?;
    let size = portable.size(format);
    let mut notes = vec![format!(
        "wrote {}: {} ({} integer), {}, {}",
        path.display(),
        counted(size.columns, "column"),
        amount(model.integer_count() as f64),
        counted(size.rows, "row"),
        counted(size.nonzeros, "nonzero"),
    )];
    if format.negates(model) {
        notes.push(NEGATED.into());
    }
    Ok(notes)
}

/// Prints the size of the written model as JSON.
pub(super) fn print_size(
    format: Format,
    model: &Model,
    portable: &Portable<'_>,
) -> anyhow::Result<()> {
    let size = portable.size(format);
    let size = serde_json::json!({
        "columns": size.columns, "rows": size.rows, "nonzeros": size.nonzeros,
        "integers": model.integer_count(),
    });
    write_json(Path::new("-"), &size)
}

/// Makes Ctrl-C an error, so that gigabytes of a half-written file are not left behind.
struct Interruptible<'a>(&'a mut dyn Write, Interrupt);

impl Write for Interruptible<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.1.is_raised() { Err(io::Error::other("interrupted")) } else { self.0.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

const NEGATED: &str = "solvers do not agree on how MPS says \"maximise\", so the file minimises \
    the negated objective, and other programs will report the opposite sign; LP keeps the sense";
