//! Writes everything that users read: the tables, the plots and `index.html`.

use std::fs;
use std::path::Path;

use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Value, json};

use super::measures::{Measure, Plot, measures};
use super::plots::{Arrangement, MOST_PANELS};
use super::summary::Summary;
use super::{Journal, Question, Study, Tally, journal, tables};
use crate::Error;
use crate::files::{FileError, check_outputs, write_atomically};
use crate::report::chart::Drawing;
use crate::report::html::render;
use crate::text::printable;

const RESULTS: &str = "results.csv";
const SUMMARY: &str = "summary.csv";
const PAGE: &str = "index.html";
const PLOTS: &str = "plots";
const PLOT_SIZE: (u32, u32) = (470, 310);
/// Past this many cases the page leaves the table to `summary.csv`.
const MOST_TABLE_ROWS: usize = 2000;

#[derive(Serialize)]
struct Figure {
    caption: String,
    file: String,
    drawing: Drawing,
}

/// Refuses a folder in which the results would replace a file that the study reads.
pub(super) fn check_folder(study: &Study, folder: &Path) -> Result<(), Error> {
    let results = [RESULTS, SUMMARY, PAGE].map(|name| folder.join(name));
    check_outputs(&study.files, results.iter().filter(|path| path.exists()))
}

/// Writes the results of all shards that are in the journal's folder so far.
pub(super) fn publish(study: &Study, journal: &Journal) -> Result<Tally, Error> {
    let folder = &journal.folder;
    // Shards take turns, so the last to finish has the last word, and it has seen every row.
    let _turn = journal::take_turn(folder)?;
    let rows = journal.rows()?;
    let tally = Tally::new(&rows);
    let (results, rest) = rayon::join(
        || write_atomically(&folder.join(RESULTS), |out| tables::results(study, &rows, out)),
        || publish_summary(study, &Summary::new(study, &rows), &tally, folder),
    );
    results?;
    rest.map(|()| tally)
}

/// Writes a page that leads to several studies, each in the folder of its name.
pub(super) fn publish_contents(
    studies: &[Study],
    tallies: &[Tally],
    folder: &Path,
) -> Result<(), Error> {
    let entries: Vec<_> = studies.iter().zip(tallies).map(|(it, tally)| about(it, tally)).collect();
    write_text(&folder.join(PAGE), &render("studies.html", &json!({"studies": entries}))?)
}

/// Deletes the files that a study wrote in a folder, if one did.
pub(super) fn discard(folder: &Path) -> Result<(), Error> {
    if !journal::discard(folder)? {
        return Ok(());
    }
    let all = [Question::Plan, Question::Splitting].into_iter().flat_map(measures);
    let is_plot = |name: &str| {
        let of = |measure: &Measure| name.starts_with(&format!("{}-", measure.name));
        name.ends_with(".svg") && all.clone().any(of)
    };
    let entries = fs::read_dir(folder.join(PLOTS)).into_iter().flatten().flatten();
    let plots = entries.filter(|entry| is_plot(&entry.file_name().to_string_lossy()));
    let files = [RESULTS, SUMMARY, PAGE].map(|name| folder.join(name));
    for path in plots.map(|entry| entry.path()).chain(files).filter(|path| path.exists()) {
        fs::remove_file(&path).map_err(FileError::of("delete", &path))?;
    }
    Ok(())
}

fn publish_summary(
    study: &Study,
    summary: &Summary,
    tally: &Tally,
    folder: &Path,
) -> Result<(), Error> {
    write_atomically(&folder.join(SUMMARY), |out| tables::summary(study, summary, out))?;
    let plots = folder.join(PLOTS);
    fs::create_dir_all(&plots).map_err(FileError::of("write", &plots))?;
    let arrangement = Arrangement::new(study);
    let section = |measure: &Measure| {
        let panels = (0..arrangement.panels.len().min(MOST_PANELS)).into_par_iter();
        let figures = panels.filter_map(|at| plot(&arrangement, summary, measure, at, folder));
        let figures = figures.collect::<Result<Vec<_>, Error>>()?;
        let Measure { name, title, meaning, .. } = measure;
        Ok(json!({"name": name, "title": title, "meaning": meaning, "figures": figures}))
    };
    let plotted = summary.measures.par_iter().filter(|measure| is_plotted(measure, summary));
    let page = json!({
        "about": about(study, tally),
        "tally": tally,
        "runs": study.sweep.runs,
        "source": study.sweep.text,
        "sections": plotted.map(section).collect::<Result<Vec<_>, Error>>()?,
        "unplotted": arrangement.panels.len().saturating_sub(MOST_PANELS),
        "table": (study.cases.len() <= MOST_TABLE_ROWS).then(|| table(study, summary)),
    });
    write_text(&folder.join(PAGE), &render("study.html", &page)?)
}

/// Where every plan is optimal, a plot of the excess over the optimum would be a flat line.
fn is_plotted(measure: &Measure, summary: &Summary) -> bool {
    let all_optimal = summary.cases.iter().all(|case| case.optimal == case.solved);
    measure.plot != Plot::None && !(measure.name == "excess" && all_optimal)
}

fn plot(
    arrangement: &Arrangement,
    summary: &Summary,
    measure: &Measure,
    panel: usize,
    folder: &Path,
) -> Option<Result<Figure, Error>> {
    let caption = arrangement.caption(panel);
    let words = caption.split(|c: char| !c.is_ascii_alphanumeric() && c != '.');
    let slug: String = words.filter(|word| !word.is_empty()).flat_map(|word| ["-", word]).collect();
    let file = format!("{PLOTS}/{}-{:02}{slug:.60}.svg", measure.name, panel + 1);
    let drawing = arrangement.chart(summary, measure, panel)?.draw(PLOT_SIZE);
    Some(drawing.and_then(|drawing| {
        write_text(&folder.join(&file), &drawing.svg)?;
        Ok(Figure { caption, file, drawing })
    }))
}

fn about(study: &Study, tally: &Tally) -> Value {
    let sweep = &study.sweep;
    let escaped = |byte: u8| match byte {
        b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'-' | b'_' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    json!({
        "title": printable(&sweep.title),
        "description": sweep.description,
        "absent": sweep.absent,
        "folder": sweep.name().bytes().map(escaped).collect::<String>(),
        "tally": tally.to_string(),
    })
}

fn table(study: &Study, summary: &Summary) -> Value {
    let keys = &study.sweep.keys;
    let shown: Vec<_> =
        (0..keys.len()).filter(|&at| at == 0 || keys[at].choices.len() > 1).collect();
    let rows = summary.cases.iter().enumerate().map(|(case, result)| {
        let cells = summary.measures.iter().zip(&result.estimates).map(|(measure, estimate)| {
            let write = |value| measure.unit.write(value);
            estimate.map(|it| (write(it.mean), it.margin.map(write), write(it.max)))
        });
        let settings = shown.iter().map(|&key| printable(study.value(case, key)));
        json!({
            "settings": Vec::from_iter(settings),
            "counts": [result.runs, result.solved, result.optimal],
            "cells": Vec::from_iter(cells),
        })
    });
    json!({
        "keys": Vec::from_iter(shown.iter().map(|&key| keys[key].name.replace('_', " "))),
        "measures": Vec::from_iter(summary.measures.iter().map(|measure| measure.title)),
        "rows": Vec::from_iter(rows),
    })
}

fn write_text(path: &Path, text: &str) -> Result<(), Error> {
    Ok(write_atomically(path, |out| out.write_all(text.as_bytes()))?)
}
