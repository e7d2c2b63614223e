//! The other commands. Each is one call into the library, and gives what its command prints.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, anyhow};
use icnplan::backends::Monitor;
use icnplan::exchange::{self, Export, Written};
use icnplan::internal::{Interruptible, Verdict, check_outputs};
use icnplan::milp::file::{Dialect, Format, ModelFile};
use icnplan::study::Study;
use icnplan::{analysis, crosscheck as compare, report, write_atomically};
use pyo3::prelude::*;
use serde::Serialize;

use crate::errors::raised;
use crate::host;
use crate::plan::AnyPlan;
use crate::source::{Input, Settings, request};
use crate::watch::{Watch, note_all};

/// The JSON and the summary.
type Shown = (String, String);

/// The same with a page, and the files that it must not replace.
type WithPage = (Shown, String, Vec<PathBuf>);

fn shown(answer: &(impl Serialize + ToString)) -> anyhow::Result<Shown> {
    Ok((serde_json::to_string(answer)?, answer.to_string()))
}

#[pyfunction]
pub(crate) fn check(input: Input, plan: AnyPlan, watch: Watch<'_>) -> PyResult<Shown> {
    watch.whole(|monitor| {
        let plan = plan.read()?;
        let instance = input.load(&mut input.request_for(&plan)?, monitor)?;
        let verdict = Verdict::on(&instance.loaded, &plan);
        Ok((serde_json::to_string(&verdict)?, format!("The plan {verdict}")))
    })
}

#[pyfunction]
pub(crate) fn evaluate(
    input: Input,
    saved: AnyPlan,
    fail: Option<&str>,
    watch: Watch<'_>,
) -> PyResult<WithPage> {
    watch.anytime(|monitor| {
        let plan = saved.read()?;
        let mut request = input.request_for(&plan)?;
        let failures = fail.map(str::parse).transpose()?.unwrap_or_default();
        let instance = input.load(&mut request, monitor)?;
        let (loaded, options) = (&*instance.loaded, request.auto_options(&host::solvers())?);
        let found =
            analysis::evaluate_beside_ip(&loaded.instance, &plan, failures, &options, monitor)?;
        note_all(&found.notes, monitor);
        let shown =
            (serde_json::to_string(&found)?, report::evaluation_summary(loaded, &plan, &found));
        Ok((shown, report::evaluation_page(loaded, &plan, &found)?, saved.files_with(&instance)))
    })
}

#[pyfunction]
pub(crate) fn replay(
    input: Input,
    saved: AnyPlan,
    drawn: Option<usize>,
    warms_up: bool,
    watch: Watch<'_>,
) -> PyResult<WithPage> {
    watch.whole(|monitor| {
        let plan = saved.read()?;
        let (instance, requests) =
            input.load_requests(&input.request_for(&plan)?, drawn, warms_up, monitor)?;
        let loaded = &*instance.loaded;
        let found = analysis::replay(loaded, requests, &plan, monitor)?;
        note_all(&found.notes, monitor);
        let shown = (serde_json::to_string(&found)?, report::replay_summary(loaded, &found));
        Ok((shown, report::replay_page(loaded, &plan, &found)?, saved.files_with(&instance)))
    })
}

#[pyfunction]
pub(crate) fn replay_layout(
    input: Input,
    caches: &str,
    drawn: Option<usize>,
    warms_up: bool,
    watch: Watch<'_>,
) -> PyResult<WithPage> {
    watch.whole(|monitor| {
        let layout = caches.parse().context("`caches`")?;
        let (instance, requests) =
            input.load_requests(&input.request()?, drawn, warms_up, monitor)?;
        let loaded = &*instance.loaded;
        let found = analysis::replay_layout(loaded, requests, &layout, monitor)?;
        let shown = (serde_json::to_string(&found)?, report::replay_summary(loaded, &found));
        Ok((shown, report::layout_page(loaded, &found)?, instance.files()))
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
        let (instance, requests) = input.load_requests(&input.request()?, drawn, false, monitor)?;
        check_outputs(instance.files(), [&path])?;
        Ok(write_atomically(&path, |out| {
            requests.write_log(&instance.loaded.instance, Interruptible(out, monitor.interrupt()))
        })?)
    })
}

/// The start's file, the solver that is to read it, and the plan to make it of.
type Start = (PathBuf, String, Option<PathBuf>);

#[pyfunction]
pub(crate) fn export(
    input: Input,
    path: PathBuf,
    format: Option<&str>,
    start: Option<Start>,
    watch: Watch<'_>,
) -> PyResult<String> {
    watch.whole(|monitor| {
        let (mut request, mut files) = (input.request()?, Export::to(path));
        files.format = format_named(format)?;
        if let Some((path, solver, plan)) = start {
            (files.start, files.start_from) = (Some(path), plan);
            files.start_for = one_of("start_for", &solver, Dialect::ALL, Dialect::name)?;
        }
        let instance = input.load(&mut request, monitor)?;
        check_outputs(instance.files(), files.outputs())?;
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
        let (started, mut request) = (Instant::now(), request(&settings)?);
        let model = noted(exchange::read_model(&path)?, monitor).model;
        let backend = host::solvers().choose(request.solver.as_deref())?;
        request.spend(started.elapsed());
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
        check_outputs([&path], [&to])?;
        let model = noted(exchange::read_model(&path)?, monitor).model;
        reported(&exchange::write_model(&model, to, format_named(format)?, monitor)?, monitor)
    })
}

#[pyfunction]
pub(crate) fn crosscheck(input: Input, names: Vec<String>, watch: Watch<'_>) -> PyResult<Shown> {
    watch.whole(|monitor| {
        let (request, solvers) = (input.request()?, host::solvers());
        let (names, path) = (Vec::from_iter(names.iter().map(String::as_str)), input.path());
        let model = path.as_deref().map(compare::as_model).transpose()?.flatten();
        let report = if let Some((path, file)) = path.zip(model) {
            request.check_for_model(&path)?;
            compare::model(&noted(file, monitor).model, &request, &names, &solvers, monitor)?
        } else {
            let instance = input.load(&mut request.untimed(), monitor)?;
            compare::network(&instance.loaded.instance, &request, &names, &solvers, monitor)?
        };
        report.check_complete()?;
        shown(&report)
    })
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

/// Whole or not at all, gzipped if the name says so, and in place of none of the inputs.
#[pyfunction]
pub(crate) fn write_text(
    py: Python<'_>,
    path: PathBuf,
    text: &str,
    inputs: Vec<PathBuf>,
) -> PyResult<()> {
    check_outputs(inputs, [&path]).map_err(raised)?;
    py.detach(|| write_atomically(&path, |out| out.write_all(text.as_bytes()))).map_err(raised)
}

fn noted(file: ModelFile, monitor: &Monitor) -> ModelFile {
    file.warnings.iter().for_each(|warning| monitor.warn(&warning.to_string()));
    file
}

/// The size of a model as JSON. That a file was written is no cause for a warning.
pub(crate) fn reported(written: &Written, monitor: &Monitor) -> anyhow::Result<String> {
    note_all(&written.warnings, monitor);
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
