//! Fills the page templates. They escape every value unless it is marked `safe`.

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde::Serialize;

use crate::{Error, Request, text};

macro_rules! templates {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("templates/", $name)))),*] };
}

const TEMPLATES: &[(&str, &str)] = &templates![
    "base.html",
    "chart.html",
    "evaluation.html",
    "failures.html",
    "igp.html",
    "macros.html",
    "map.html",
    "plan.html",
    "purchases.html",
    "replay.html",
    "schedule.html",
    "studies.html",
    "study.html",
    "page.css",
    "map.css",
    "failures.js",
    "map.js",
    "tips.js"
];

pub(crate) fn render(template: &str, page: &impl Serialize) -> Result<String, Error> {
    fill(template, page).map_err(Error::page)
}

fn fill(template: &str, page: &impl Serialize) -> Result<String, minijinja::Error> {
    let mut pages = Environment::new();
    pages.set_undefined_behavior(UndefinedBehavior::Strict);
    pages.set_syntax(SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).build()?);
    pages.add_global("version", env!("CARGO_PKG_VERSION"));
    pages.add_filter("amount", text::amount);
    pages.add_filter("measured", text::measured);
    pages.add_filter("rounded", text::rounded);
    pages.add_filter("percent", text::percent);
    pages.add_filter("counted", text::counted);
    pages.add_filter("printable", |text: &str| text::printable(text).into_owned());
    pages.add_filter("aligned", aligned);
    pages.add_filter("as_flags", Request::as_flags);
    pages.add_filter("tenths", |value: f64| format!("{value:.1}"));
    for (name, source) in TEMPLATES {
        pages.add_template(name, source)?;
    }
    pages.get_template(template)?.render(Serde(page))
}

/// A value with as many decimals as suit the largest in its column.
fn aligned(value: f64, largest: f64) -> String {
    match 3.0 - largest.log10().floor() {
        decimals @ 1.0..=6.0 => format!("{value:.*}", decimals as usize),
        ..1.0 => text::amount(value.round()),
        _ => text::amount(value),
    }
}
