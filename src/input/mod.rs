//! Reads instances, topologies, tables and access logs, and draws what they leave out.
//!
//! ```
//! use icnplan::input::{self, Budget, Scenario};
//!
//! let mut scenario = Scenario::default();
//! scenario.alpha = Some(1.2);
//! scenario.budget = Some(Budget::Migrations(7.0));
//! let loaded = input::load("abilene", &scenario)?;
//! assert_eq!(loaded.instance.routers.len(), 11);
//! assert_eq!(loaded.instance.budget, 7.0 * 197_000.0);
//! # Ok::<(), input::Error>(())
//! ```

mod assemble;
mod draw;
mod error;
mod frame;
mod gather;
mod instance;
mod json;
mod limits;
mod logs;
mod names;
mod plan;
mod quantity;
mod requests;
mod risks;
mod scenario;
mod source;
pub(crate) mod tables;
mod topology;

use std::path::Path;

use icnplan_icn::Instance;

pub use error::{Error, Mistake};
pub use frame::Frame;
pub use instance::{read_instance, write_instance};
pub use logs::{Log, LogColumns, LogFormat, LogHosts, LogQuery, LogTime};
pub use plan::{plan_from_text, read_plan};
pub use requests::Requests;
pub use scenario::{Budget, LinkData, LinkRows, Peaks, Quota, Scenario, UpgradePrice};
pub use source::Source;

pub(crate) use assemble::OtherOrigins;
pub(crate) use requests::{Part, Request};
pub(crate) use source::Content;
pub(crate) use topology::Topology;

/// An instance, and where its parts came from.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Loaded {
    /// The problem to plan.
    pub instance: Instance,
    /// The built-in topology's name, or the file's without its extension.
    pub name: String,
    /// What was mended or assumed on the way, one line each.
    pub notes: Vec<String>,
    /// What the input gave, in short phrases.
    pub given: Vec<String>,
    /// What was drawn as in the paper's scenario, in short phrases.
    pub drawn: Vec<String>,
    /// What demand with no objects is taken to be for, in short phrases.
    pub assumed: Vec<String>,
    /// Whether it is for routing by an IGP, as the scenario or the instance says.
    pub is_igp: bool,
    /// The Zipf exponent, if demand was drawn.
    pub alpha: Option<f64>,
    /// `Gbit/s`, unless the input is an instance file, which states no unit.
    pub rate_unit: Option<&'static str>,
    /// `GB`, if the input states the unit of its sizes.
    pub size_unit: Option<&'static str>,
    /// Each router's `[x, y]`, with `y` downward, where the file holds a drawing and not degrees.
    pub positions: Vec<Option<[f64; 2]>>,
    /// Where an object comes from that the logs do not have.
    pub(crate) other_origins: Option<OtherOrigins>,
    /// The scenario's.
    pub(crate) seed: u64,
}

/// The instance that a scenario makes of an instance file, a topology file, a workbook or a
/// built-in topology's name. To load many scenarios of one input, open a [`Source`].
pub fn load(input: impl AsRef<Path>, scenario: &Scenario) -> Result<Loaded, Error> {
    Source::open(input)?.into_loaded(scenario)
}
