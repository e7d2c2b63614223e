//! The sections of an LP file, and the keywords that open them.

use crate::Sense;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Objective(Sense),
    Constraints,
    /// Rows that bind like any other, under a keyword that a number may follow.
    LazyConstraints,
    Bounds,
    Generals,
    Integers,
    Binaries,
    End,
    /// Holds what a model cannot, which this names.
    Unsupported(&'static str),
}

/// A phrase comes before any that it starts with.
const KEYWORDS: &[(&[&str], Section)] = &[
    (
        &["minimize multi-objectives", "maximize multi-objectives"],
        unsupported("multiple objectives"),
    ),
    (&["minimize", "minimise", "minimum", "min"], Section::Objective(Sense::Minimize)),
    (&["maximize", "maximise", "maximum", "max"], Section::Objective(Sense::Maximize)),
    (&["subject to", "such that", "s.t.", "st.", "st"], Section::Constraints),
    (&["lazy constraints", "user cuts"], Section::LazyConstraints),
    (&["bounds", "bound"], Section::Bounds),
    (&["general constraints", "general constraint", "gencons"], unsupported("general constraints")),
    (&["generals", "general", "gen"], Section::Generals),
    (&["integers", "integer", "int"], Section::Integers),
    (&["binaries", "binary", "bin"], Section::Binaries),
    (&["semi-continuous", "semis", "semi"], unsupported("semi-continuous columns")),
    (&["sos", "sos1", "sos2"], unsupported("special ordered sets (SOS)")),
    (&["pwlobj", "pwl"], unsupported("piecewise-linear terms")),
    (&["scenario"], unsupported("multiple scenarios")),
    (&["end"], Section::End),
];

const fn unsupported(what: &'static str) -> Section {
    Section::Unsupported(what)
}

impl Section {
    /// The section whose keyword `text` starts with, and what follows the keyword.
    pub(super) fn opening(text: &str) -> Option<(Self, &str)> {
        let (section, rest) = KEYWORDS.iter().find_map(|&(phrases, section)| {
            Some((section, phrases.iter().find_map(|phrase| after_phrase(text, phrase))?))
        })?;
        // An operator shows that the word is a name, unless an expression can start here.
        let is_name = match rest.trim_start_matches([' ', '\t']).bytes().next() {
            Some(b':' | b'<' | b'>' | b'=') => true,
            Some(b'+' | b'-') => !matches!(section, Self::Objective(_) | Self::Constraints),
            _ => false,
        };
        (!is_name).then_some((section, rest))
    }
}

pub(super) fn ends_name(byte: u8) -> bool {
    byte <= b' '
        || matches!(byte, b'+' | b'-' | b'<' | b'>' | b'=' | b':' | b'*' | b'^' | b'\\' | b']')
}

/// What follows `phrase` at the start of `text`, in any case and with any spacing.
fn after_phrase<'t>(text: &'t str, phrase: &str) -> Option<&'t str> {
    if !text.as_bytes().first()?.eq_ignore_ascii_case(&phrase.as_bytes()[0]) {
        return None;
    }
    phrase.split(' ').try_fold(text, |text, word| {
        let (start, rest) = text.trim_start_matches([' ', '\t']).split_at_checked(word.len())?;
        (start.eq_ignore_ascii_case(word) && rest.bytes().next().is_none_or(ends_name))
            .then_some(rest)
    })
}

/// Whether an LP file can have this as its first line, comments aside.
pub(in crate::file) fn opens_with(line: &str) -> bool {
    matches!(
        Section::opening(line),
        Some((Section::Objective(_) | Section::Unsupported("multiple objectives"), _))
    )
}
