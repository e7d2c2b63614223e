//! Writes the Python package's typed keywords, and fails if the file was out of date.

use std::fmt::Write;
use std::fs;

use super::Request;
use crate::keys::{About, Kind, Stage};

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/python/icnplan/_keywords.py");
const WIDTH: usize = 100;

const HEAD: &str = r#""""The options as typed keywords. `cargo test` writes this file from their definitions in Rust."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, TypedDict

if TYPE_CHECKING:
    from ._types import (
        Amount,
        Kinds,
        Logs,
        Pairs,
        Quota,
        Routers,
        Seconds,
        Shares,
        Table,
        Time,
        Years,
    )
"#;

const CLASSES: [(&str, Stage); 4] = [
    ("InputOptions", Stage::Input),
    ("VariantOptions", Stage::Variant),
    ("MethodOptions", Stage::Method),
    ("SolverOptions", Stage::Solver),
];

fn annotation(about: &About) -> String {
    match about.kind {
        Kind::Whole => "int".to_owned(),
        Kind::Text => "str".to_owned(),
        Kind::Router => "Routers".to_owned(),
        Kind::Log => "Logs".to_owned(),
        Kind::Choice => {
            let names: Vec<_> =
                (about.choices)().iter().map(|it| format!("{:?}", it.name)).collect();
            format!("Literal[{}]", names.join(", "))
        }
        kind => format!("{kind:?}"),
    }
}

fn comment(help: &str) -> String {
    let mut lines = vec![String::from("    #:")];
    for word in help.split_whitespace() {
        match lines.last_mut().filter(|line| line.len() + 1 + word.len() <= WIDTH) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(format!("    #: {word}")),
        }
    }
    lines.join("\n")
}

fn source() -> Result<String, std::fmt::Error> {
    let mut text = HEAD.to_owned();
    for (class, stage) in CLASSES {
        writeln!(text, "\n\nclass {class}(TypedDict, total=False):")?;
        for about in Request::all().filter(|about| about.group.stage == stage) {
            writeln!(text, "{}", comment(about.help))?;
            for name in about.names {
                writeln!(text, "    {name}: {} | None", annotation(about))?;
            }
        }
    }
    writeln!(
        text,
        "\n\n# Each option's kind of value, and whether it may have several.\nKINDS = {{"
    )?;
    for about in Request::all() {
        let (kind, repeats) = (about.kind, if about.repeats { "True" } else { "False" });
        for name in about.names {
            writeln!(text, "    {name:?}: (\"{kind:?}\", {repeats}),")?;
        }
    }
    Ok(text + "}\n")
}

#[test]
fn the_python_keywords_are_up_to_date() {
    let wanted = source().unwrap();
    if fs::read_to_string(FILE).ok().as_ref() != Some(&wanted) {
        fs::write(FILE, wanted).unwrap();
        panic!("{FILE} was out of date, and has been written again: commit it");
    }
}
