//! The other commands. Each is one call into the library, and gives what its command prints.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, anyhow};
use icnplan::backends::Monitor;
use icnplan::exchange::{self, Export, Written};
use icnplan::milp::file::{Dialect, Format, ModelFile};
use icnplan::study::Study;
use icnplan::{analysis, icn, report, write_atomically};
use pyo3::prelude::*;
use serde::Serialize;
use serde_json::json;

use crate::errors::raised;
use crate::instance::Instance;
use crate::plan::AnyPlan;
use crate::source::Input;
use crate::watch::{Watch, note_all};
use crate::{Settings, host, request};

/// The JSON, the summary, and the page if there is one.
type Shown = (String, String, Option<String>);

fn shown(answer: &(impl Serialize + ToString)) -> anyhow::Result<Shown> {
    Ok((serde_json::to_string(answer)?, answer.to_string(), None))
}

#[pyfunction]
pub(crate) fn check(instance: &Instance, plan: AnyPlan, watch: Watch<'_>) -> PyResult<Shown> {
    watch.whole(|_| {
        let faults = icn::audit(&instance.loaded.instance, &plan.read()?).err();
        let summary = faults.as_ref().map_or("The plan passes the audit.".into(), |it| {
            format!("The plan fails the audit:\n{it}")
        });
        let (passed, found) = (faults.is_none(), faults.unwrap_or_default());
        Ok((
            json!({"passed": passed, "faults": found.faults, "more": found.more}).to_string(),
            summary,
            None,
        ))
    })
}

#[pyfunction]
pub(crate) fn evaluate(
    instance: &Instance,
    plan: AnyPlan,
    fail: Option<&str>,
    settings: Settings,
    watch: Watch<'_>,
) -> PyResult<Shown> {
    watch.anytime(|monitor| {
        let (loaded, plan) = (&*instance.loaded, plan.read()?);
        let failures = fail.map(str::parse).transpose()?;
        let options = request(&settings)?.auto_options(&host::solvers())?;
        let found = analysis::evaluate_beside_ip(
            &loaded.instance,
            &plan,
            failures.unwrap_or_default(),
            &options,
            monitor,
        )?;
        note_all(&found.notes, monitor);
        let page = report::evaluation_page(loaded, &plan, &found)?;
        Ok((
            serde_json::to_string(&found)?,
            report::evaluation_summary(loaded, &plan, &found),
            Some(page),
        ))
    })
}

#[pyfunction]
pub(crate) fn replay(
    input: Input,
    plan: AnyPlan,
    drawn: Option<usize>,
    watch: Watch<'_>,
) -> PyResult<Shown> {
    watch.whole(|monitor| {
        let plan = plan.read()?;
        let (loaded, requests) = input.load_requests(drawn, monitor)?;
        let found = analysis::replay(&loaded, requests, &plan, monitor)?;
        note_all(&found.notes, monitor);
        let page = report::replay_page(&loaded, &plan, &found)?;
        Ok((serde_json::to_string(&found)?, report::replay_summary(&loaded, &found), Some(page)))
    })
}

#[pyfunction]
pub(crate) fn draw_log(
    input: Input,
    path: PathBuf,
    drawn: Option<usize>,
    watch: Watch<'_>,
) -> PyResult<()> {
    watch.whole(|monitor| {
        let (loaded, requests) = input.load_requests(drawn, monitor)?;
        Ok(write_atomically(&path, |out| requests.write_log(&loaded.instance, out))?)
    })
}

/// The start's file, the solver that is to read it, and the plan to make it of.
type Start = (PathBuf, String, Option<PathBuf>);

#[pyfunction]
pub(crate) fn export(
    instance: &Instance,
    path: PathBuf,
    format: Option<&str>,
    start: Option<Start>,
    settings: Settings,
    watch: Watch<'_>,
) -> PyResult<String> {
    watch.whole(|monitor| {
        let (request, mut files) = (request(&settings)?, Export::to(path));
        files.format = format_named(format)?;
        if let Some((path, solver, plan)) = start {
            (files.start, files.start_from) = (Some(path), plan);
            files.start_for = one_of("start_for", &solver, Dialect::ALL, Dialect::name)?;
        }
        let options = request.exchange_options(&host::solvers())?;
        reported(&exchange::export(&instance.loaded.instance, &files, &options, monitor)?, monitor)
    })
}

#[pyfunction]
pub(crate) fn solve(
    path: PathBuf,
    explain: bool,
    settings: Settings,
    watch: Watch<'_>,
) -> PyResult<Shown> {
    watch.anytime(|monitor| {
        let (request, model) =
            (request(&settings)?, noted(exchange::read_model(&path)?, monitor).model);
        let backend = host::solvers().choose(request.solver.as_deref())?;
        shown(&exchange::solve(&model, &*backend, &request.settings(), explain, monitor)?)
    })
}

#[pyfunction]
pub(crate) fn convert(
    path: PathBuf,
    to: PathBuf,
    format: Option<&str>,
    watch: Watch<'_>,
) -> PyResult<String> {
    watch.whole(|monitor| {
        let model = noted(exchange::read_model(&path)?, monitor).model;
        reported(&exchange::write_model(&model, to, format_named(format)?, monitor)?, monitor)
    })
}

#[pyfunction]
pub(crate) fn crosscheck(
    instance: &Instance,
    names: Vec<String>,
    settings: Settings,
    watch: Watch<'_>,
) -> PyResult<Shown> {
    watch.whole(|monitor| {
        let (request, names) =
            (request(&settings)?, Vec::from_iter(names.iter().map(String::as_str)));
        compared(&icnplan::crosscheck::network(
            &instance.loaded.instance,
            &request,
            &names,
            &host::solvers(),
            monitor,
        )?)
    })
}

/// `None` if the file is no model.
#[pyfunction]
pub(crate) fn crosscheck_model(
    path: PathBuf,
    names: Vec<String>,
    settings: Settings,
    watch: Watch<'_>,
) -> PyResult<Option<Shown>> {
    watch.whole(|monitor| {
        let Some(file) = icnplan::crosscheck::as_model(&path)? else { return Ok(None) };
        let (request, names) =
            (request(&settings)?, Vec::from_iter(names.iter().map(String::as_str)));
        request.check_for_model(&path)?;
        let model = noted(file, monitor).model;
        compared(&icnplan::crosscheck::model(&model, &request, &names, &host::solvers(), monitor)?)
            .map(Some)
    })
}

fn compared(report: &icnplan::crosscheck::Report) -> anyhow::Result<Shown> {
    match report.solver_trouble().filter(|_| report.agree()) {
        Some(trouble) => Err(icnplan::backends::Error::failed("the check", trouble).into()),
        None => shown(report),
    }
}

#[pyfunction]
pub(crate) fn inspect(path: PathBuf, watch: Watch<'_>) -> PyResult<Shown> {
    watch.whole(|_| shown(&icnplan::inspect::describe(path)?))
}

#[pyfunction]
pub(crate) fn solvers(watch: Watch<'_>) -> PyResult<Shown> {
    watch.whole(|_| shown(&host::solvers().list()))
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct StudyOptions {
    topologies: Option<PathBuf>,
    threads: Option<NonZeroUsize>,
    shard: String,
    merge: Vec<PathBuf>,
    retry: bool,
    restart: bool,
}

#[pyfunction]
pub(crate) fn study(
    path: PathBuf,
    folder: PathBuf,
    given: StudyOptions,
    watch: Watch<'_>,
) -> PyResult<Shown> {
    watch.anytime(|monitor| {
        let mut options = icnplan::study::Options::default();
        options.shard = given.shard.parse().map_err(|why| anyhow!("`shard`: {why}"))?;
        (options.threads, options.merge) = (given.threads, given.merge);
        (options.retry, options.restart) = (given.retry, given.restart);
        let study = Study::read(path, given.topologies.as_deref(), &host::solvers())?;
        note_all(&study.notes(), monitor);
        shown(&icnplan::study::run(&[study], folder, &options, monitor)?[0])
    })
}

/// Whole or not at all, and gzipped if the name says so.
#[pyfunction]
pub(crate) fn write_text(py: Python<'_>, path: PathBuf, text: &str) -> PyResult<()> {
    py.detach(|| write_atomically(&path, |out| out.write_all(text.as_bytes()))).map_err(raised)
}

fn noted(file: ModelFile, monitor: &Monitor) -> ModelFile {
    file.warnings.iter().for_each(|warning| monitor.warn(&warning.to_string()));
    file
}

/// The size of a model as JSON. That a file was written is no cause for a warning.
pub(crate) fn reported(written: &Written, monitor: &Monitor) -> anyhow::Result<String> {
    let remarks = written.notes.iter().filter(|note| !note.starts_with("wrote "));
    remarks.for_each(|note| monitor.warn(note));
    Ok(serde_json::to_string(written)?)
}

pub(crate) fn format_named(name: Option<&str>) -> anyhow::Result<Option<Format>> {
    name.map(|name| one_of("format", name, &[Format::Mps, Format::Lp], Format::extension))
        .transpose()
}

fn one_of<T: Copy>(
    option: &str,
    given: &str,
    all: &[T],
    name: fn(T) -> &'static str,
) -> anyhow::Result<T> {
    all.iter().copied().find(|&it| name(it).eq_ignore_ascii_case(given)).with_context(|| {
        let names = Vec::from_iter(all.iter().map(|&it| name(it))).join(", ");
        format!("`{option}` cannot be {given:?}; the choices are {names}")
    })
}
