//! The sections of an MPS file, and the lines that open them.

use crate::Sense;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Name,
    ObjectiveSense,
    ObjectiveName,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    End,
    /// Holds what a model cannot, which this names.
    Unsupported(&'static str),
}

const KEYWORDS: &[(&str, Section)] = &[
    ("NAME", Section::Name),
    ("OBJSENSE", Section::ObjectiveSense),
    ("OBJSEN", Section::ObjectiveSense),
    ("OBJNAME", Section::ObjectiveName),
    ("ROWS", Section::Rows),
    // Lazy rows bind like any other, and cuts remove no solution.
    ("LAZYCONS", Section::Rows),
    ("USERCUTS", Section::Rows),
    ("COLUMNS", Section::Columns),
    ("RHS", Section::Rhs),
    ("RANGES", Section::Ranges),
    ("BOUNDS", Section::Bounds),
    ("ENDATA", Section::End),
    ("QUADOBJ", Section::Unsupported("quadratic terms (QUADOBJ)")),
    ("QMATRIX", Section::Unsupported("quadratic terms (QMATRIX)")),
    ("QSECTION", Section::Unsupported("quadratic terms (QSECTION)")),
    ("QCMATRIX", Section::Unsupported("quadratic terms (QCMATRIX)")),
    ("CSECTION", Section::Unsupported("cones (CSECTION)")),
    ("SOS", Section::Unsupported("special ordered sets (SOS)")),
    ("SETS", Section::Unsupported("special ordered sets (SOS)")),
    ("INDICATORS", Section::Unsupported("indicator constraints (INDICATORS)")),
    ("GENCONS", Section::Unsupported("general constraints (GENCONS)")),
    ("PWLOBJ", Section::Unsupported("piecewise-linear terms (PWLOBJ)")),
    ("PWL", Section::Unsupported("piecewise-linear terms (PWL)")),
    ("SCENARIOS", Section::Unsupported("multiple scenarios (SCENARIOS)")),
];

impl Section {
    fn named(word: &str) -> Option<Self> {
        let found = KEYWORDS.iter().find(|(keyword, _)| keyword.eq_ignore_ascii_case(word));
        found.map(|&(_, section)| section)
    }

    /// The section that a line of these words opens, within the `current` one.
    ///
    /// Columns and sets may be named like sections, and not every writer indents its data. So a
    /// keyword counts only if the line is too short to be data, or no data can come yet.
    #[inline]
    pub(super) fn opened_by(words: &[&str], indented: bool, current: Self) -> Option<Self> {
        let could_be_header = match words {
            _ if current == Self::Name => true,
            [_] => true,
            [_, _] => !indented,
            _ if indented => false,
            [keyword, second, ..] => is_comment(second) || keyword.eq_ignore_ascii_case("CSECTION"),
            [] => false,
        };
        words.first().filter(|_| could_be_header).and_then(|word| Self::named(word))
    }
}

/// Whether a word that is no name starts a comment.
pub(super) fn is_comment(word: &str) -> bool {
    word.starts_with(['$', '*'])
}

pub(super) fn sense_named(word: &str) -> Option<Sense> {
    match word.to_ascii_uppercase().as_str() {
        "MIN" | "MINIMIZE" | "MINIMISE" => Some(Sense::Minimize),
        "MAX" | "MAXIMIZE" | "MAXIMISE" => Some(Sense::Maximize),
        _ => None,
    }
}

/// Whether an MPS file can have this as its first line, comments aside.
pub(in crate::file) fn opens_with(line: &str) -> bool {
    let mut words = line.split_ascii_whitespace();
    match words.next() {
        // A table's header may well start with `name` or `Name`.
        Some("NAME") => true,
        Some(word) if words.nth(1).is_none() => matches!(
            Section::named(word),
            Some(Section::Name | Section::ObjectiveSense | Section::Rows)
        ),
        _ => false,
    }
}
