//! The instances to time.

use std::path::{Path, PathBuf};
use std::{env, fs};

use icnplan::icn::Instance;
use icnplan::input::{self, Budget, Scenario};

pub(crate) struct Case {
    pub(crate) name: String,
    pub(crate) instance: Instance,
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

fn read(prefix: &str) -> Option<anyhow::Result<Vec<Case>>> {
    let mut paths: Vec<_> =
        fs::read_dir(reference_data("cases")?).ok()?.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    let case = |path: PathBuf| {
        let name = path.file_stem()?.to_str().filter(|name| name.starts_with(prefix))?.to_owned();
        Some(
            input::read_instance(&path).map(|instance| Case { name, instance }).map_err(Into::into),
        )
    };
    Some(paths.into_iter().filter_map(case).collect())
}

fn draw(networks: &[&str], capacity: f64) -> anyhow::Result<Vec<Case>> {
    let mut scenario = Scenario::default();
    (scenario.capacity, scenario.access_capacity) = (Some(capacity), Some(10.0));
    scenario.budget = Some(Budget::Migrations(7.0));
    let case = |network: &&str| {
        Ok(Case {
            name: format!("{network}, drawn"),
            instance: input::load(network, &scenario)?.instance,
        })
    };
    networks.iter().map(case).collect()
}
