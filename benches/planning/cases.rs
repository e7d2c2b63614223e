//! The instances to time.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, ensure};
use icnplan::icn::Instance;
use icnplan::{Request, input};
use serde::de::DeserializeOwned;
use tempfile::{NamedTempFile, TempPath};

pub(crate) struct Case {
    pub(crate) name: String,
    pub(crate) instance: Instance,
    /// `None` if it was drawn.
    pub(crate) file: Option<PathBuf>,
}

pub(crate) fn reference_data(path: &str) -> Option<PathBuf> {
    let beside_checkout = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    let folder = env::var_os("ICNPLAN_REFERENCE_DATA").map_or_else(beside_checkout, PathBuf::from);
    Some(folder.join(path)).filter(|path| path.exists())
}

/// Instances of the paper's size and scenario, in which no capacity binds.
pub(crate) fn roomy() -> anyhow::Result<Vec<Case>> {
    read("paper-").unwrap_or_else(|| draw(&["netrail", "abilene", "claranet", "geant"], 10.0))
}

/// The same with 1 Gbit/s between routers.
pub(crate) fn tight() -> anyhow::Result<Vec<Case>> {
    read("tight-").unwrap_or_else(|| draw(&["abilene", "geant"], 1.0))
}

/// The rows of a table in the reference data. Where that is absent there are none, and it says so.
pub(crate) fn table<Row: DeserializeOwned>(path: &str) -> anyhow::Result<Vec<Row>> {
    let Some(path) = reference_data(path) else {
        println!("skipped: no reference data");
        return Ok(Vec::new());
    };
    let mut reader = csv::ReaderBuilder::new().delimiter(b'\t').from_path(path)?;
    Ok(reader.deserialize().collect::<Result<_, _>>()?)
}

pub(crate) fn backbone(topology: &str, options: &str) -> anyhow::Result<TempPath> {
    made_by("tools/backbone.py", &format!("data/topologies/zoo/{topology}.graphml"), options)
}

pub(crate) fn isp(topology: &str, options: &str) -> anyhow::Result<TempPath> {
    made_by("tools/isp.py", &format!("data/topologies/zoo/{topology}.graphml"), options)
}

/// A backbone that has outgrown its links, whose upgrades cost far more than carrying does.
pub(crate) fn upgrades_dominate(topology: &str, seed: u32) -> anyhow::Result<TempPath> {
    let file = backbone(topology, &format!("--objects 20 --growth 3 --seed {seed}"))?;
    let mut draft = input::read_instance(&file)?.into_draft();
    for arc in &mut draft.arcs {
        arc.upgrade_price = arc.capacity.is_finite().then_some(3.0 * arc.price);
        arc.price /= 500.0;
    }
    input::write_instance(&Instance::new(draft)?, fs::File::create(&file)?)?;
    Ok(file)
}

/// With a `capacity`, the facilities have serving limits.
pub(crate) fn location(file: &str, capacity: &str) -> anyhow::Result<TempPath> {
    made_by("tools/location.py", &format!("data/location/{file}"), capacity)
}

/// An input with options, as a study file names them: `seed=2 budget=7x`.
pub(crate) fn drawn(network: &str, options: &str) -> anyhow::Result<Case> {
    let mut request = Request::default();
    for (key, value) in options.split_whitespace().filter_map(|option| option.split_once('=')) {
        request.set(key, value)?;
    }
    let instance = input::load(network, &request.scenario)?.instance;
    Ok(Case { name: format!("{network} {options}"), instance, file: None })
}

/// Instances of the paper's size and scenario that nothing was tuned on.
pub(crate) fn fresh() -> anyhow::Result<Vec<Case>> {
    let networks = ["netrail", "abilene", "claranet", "geant"].into_iter();
    let draws = networks.flat_map(|it| [(it, 0.8, 2.0), (it, 1.2, 3.5), (it, 0.8, 7.0)]).zip(101..);
    let draw = |((network, alpha, budget), seed)| {
        drawn(network, &format!("alpha={alpha} budget={budget}x seed={seed}"))
    };
    draws.map(draw).collect()
}

/// Says so where there is none.
pub(crate) fn has_reference_data() -> bool {
    reference_data("tools").ok_or_else(|| println!("skipped: no reference data")).is_ok()
}

/// The instance that a script in the reference data makes of a file there.
fn made_by(script: &str, source: &str, options: &str) -> anyhow::Result<TempPath> {
    let found =
        |path| reference_data(path).with_context(|| format!("the reference data lacks {path}"));
    let (file, path) = NamedTempFile::with_suffix(".json")?.into_parts();
    let mut python = Command::new("python3");
    python.args([found(script)?, found(source)?]).args(options.split_whitespace());
    ensure!(python.stdout(file).status()?.success(), "{script} failed on {source}");
    Ok(path)
}

fn read(prefix: &str) -> Option<anyhow::Result<Vec<Case>>> {
    let mut paths: Vec<_> =
        fs::read_dir(reference_data("cases")?).ok()?.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    let case = |path: PathBuf| {
        let name = path.file_stem()?.to_str().filter(|name| name.starts_with(prefix))?.to_owned();
        Some(
            input::read_instance(&path)
                .map(|instance| Case { name, instance, file: Some(path) })
                .map_err(Into::into),
        )
    };
    Some(paths.into_iter().filter_map(case).collect())
}

fn draw(networks: &[&str], capacity: f64) -> anyhow::Result<Vec<Case>> {
    let options = format!("capacity={capacity} access_capacity=10 budget=7x");
    networks.iter().map(|network| drawn(network, &options)).collect()
}
