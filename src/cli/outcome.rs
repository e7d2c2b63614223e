//! Hands a plan to the user: the summary or JSON, the plan file, the tables and the report.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use icnplan_icn::Plan;

use super::Answer;
use super::flags::as_flags;
use super::output::{is_piped, print_json, printed, write_json};
use crate::analysis::{Extent, Inquiry};
use crate::files::{FileError, check_outputs, write_atomically};
use crate::input::Loaded;
use crate::report::{self, Table};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputArgs {
    /// Print the plan as JSON, in place of the summary
    #[arg(long)]
    json: bool,

    /// Write the plan, with its routes, to this JSON file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write a self-contained page with the maps, the costs and the budget curve
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Write the plan to this folder as routers.csv, copies.csv, links.csv and routes.csv, and under
    /// an IGP steering.csv, cases.csv, purchases.csv and more
    #[arg(long, value_name = "DIR")]
    tables: Option<PathBuf>,
    /// Write all those tables as one workbook
    #[arg(long, value_name = "FILE.xlsx")]
    workbook: Option<PathBuf>,
}

impl OutputArgs {
    /// Call this before a long solve.
    pub(super) fn check(&self, inputs: Vec<PathBuf>) -> anyhow::Result<()> {
        if let Some(folder) = &self.tables {
            fs::create_dir_all(folder).map_err(FileError::of("create", folder))?;
        }
        self.check_with(inputs, Table::names())
    }

    /// The same once the input is read, which may call for more tables.
    pub(super) fn check_for(&self, loaded: &Loaded, inputs: Vec<PathBuf>) -> anyhow::Result<()> {
        let tables = Table::names_under_igp(loaded.instance.horizon.is_some());
        if loaded.is_igp { self.check_with(inputs, tables) } else { Ok(()) }
    }

    fn check_with(
        &self,
        inputs: Vec<PathBuf>,
        tables: impl Iterator<Item = &'static str>,
    ) -> anyhow::Result<()> {
        let tables: Vec<_> = tables.filter_map(|name| self.table_file(name)).collect();
        let files = self.files().chain(tables.iter().map(PathBuf::as_path));
        Ok(check_outputs(inputs, files.chain(printed(self.prints_json())))?)
    }

    /// How much of an assessment the outputs show.
    pub(super) fn extent(&self) -> Extent {
        match (&self.report, self.prints_summary() || self.has_tables()) {
            (Some(_), _) => Extent::Curve,
            (None, true) => Extent::Baseline,
            (None, false) => Extent::Plan,
        }
    }

    /// Hands over each output as soon as it is known.
    pub(super) fn deliver(
        &self,
        loaded: &Loaded,
        plan: Plan,
        mut inquiry: Inquiry,
    ) -> anyhow::Result<Answer> {
        if let Some(path) = &self.output {
            write_json(path, &plan)?;
        }
        // A reader that closes the pipe early must not cost the user the report.
        let printed = self.print(&plan);
        let mut found = inquiry.compare(plan);
        let answer = if found.plan.total_cost.is_some() { Answer::Yes } else { Answer::No };
        let summary = || report::summary(loaded, &found).map(|text| as_flags(&text));
        let summarised = match (self.prints_summary(), answer) {
            (true, _) => writeln!(io::stdout(), "{}", summary()?),
            (false, Answer::No) => writeln!(io::stderr(), "{}", summary()?),
            (false, Answer::Yes) => Ok(()),
        };
        let tables = if self.has_tables() { report::tables(loaded, &found)? } else { Vec::new() };
        for (table, path) in tables.iter().filter_map(|it| Some((it, self.table_file(it.name())?)))
        {
            write_atomically(&path, |out| table.write_csv(out))?;
        }
        if let Some(path) = &self.workbook {
            write_atomically(path, |out| report::write_workbook(&tables, out))?;
        }
        if let Some(path) = &self.report {
            inquiry.trace(&mut found);
            let page = report::page(loaded, &found)?;
            write_atomically(path, |out| out.write_all(page.as_bytes()))?;
        }
        printed.and(summarised.map(|()| answer).map_err(Into::into))
    }

    /// Prints the plan as JSON, if that is asked for.
    pub(super) fn print(&self, plan: &Plan) -> anyhow::Result<()> {
        if self.prints_json() { print_json(plan) } else { Ok(()) }
    }

    fn prints_json(&self) -> bool {
        self.json && !self.output.as_deref().is_some_and(is_piped)
    }

    fn has_tables(&self) -> bool {
        self.tables.is_some() || self.workbook.is_some()
    }

    fn table_file(&self, name: &str) -> Option<PathBuf> {
        Some(self.tables.as_ref()?.join(format!("{name}.csv")))
    }

    fn prints_summary(&self) -> bool {
        !self.json && !self.files().any(is_piped)
    }

    fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.output, &self.report, &self.workbook].into_iter().filter_map(Option::as_deref)
    }
}
