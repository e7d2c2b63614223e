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
mod peak;
mod plan;
mod prefixes;
mod quantity;
mod requests;
mod risks;
mod scenario;
mod source;
pub(crate) mod tables;
mod topology;

use std::path::Path;
use std::sync::Arc;

use icnplan_icn::{Contents, HitPoint, Instance};

pub use error::{Error, Mistake};
pub use frame::Frame;
pub use instance::{read_instance, write_instance};
pub use logs::{Log, LogColumns, LogFormat, LogHosts, LogQuery, LogTime};
pub use plan::{plan_from_text, read_plan};
pub use requests::Requests;
pub use scenario::{Budget, LinkData, LinkRows, Peaks, Quota, Scenario, UpgradePrice};
pub use source::Source;

pub(crate) use assemble::OtherOrigins;
pub(crate) use requests::{Logged, Part, Request, WARM_UP};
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
    /// What to call money.
    pub currency: Option<String>,
    /// Whether its topology is one that comes with icnplan.
    pub is_built_in: bool,
    /// Each router's `[x, y]`, with `y` downward, where the file holds a drawing and not degrees.
    pub positions: Vec<Option<[f64; 2]>>,
    /// Where an object comes from that the logs do not have.
    pub(crate) other_origins: Option<OtherOrigins>,
    /// The scenario's.
    pub(crate) seed: u64,
    pub(crate) logged: Option<Logged>,
    pub(crate) prefixes: Option<Arc<prefixes::Prefixes>>,
}

impl Loaded {
    /// Keeps the logs of the input that this one amends, unless it has its own.
    #[doc(hidden)]
    pub fn amending(mut self, earlier: &Self, scenario: &Scenario) -> Result<Self, Error> {
        self.is_built_in = earlier.is_built_in;
        self.currency = self.currency.or_else(|| earlier.currency.clone());
        self.prefixes = self.prefixes.or_else(|| earlier.prefixes.clone());
        let had_none = earlier.logged.as_ref().is_some_and(|it| it.measures_curves);
        self.logged = self.logged.or_else(|| earlier.logged.clone());
        if let Some(logged) = &mut self.logged {
            logged.measures_curves =
                (logged.measures_curves || had_none) && scenario.hit_curve.is_none();
        }
        self.with_first_curves(scenario)
    }

    /// The same with the instance of one of its years.
    pub(crate) fn in_year(&self, year: &Instance) -> Self {
        Self { instance: year.clone(), ..self.clone() }
    }

    /// Where caches learn from logs, the instance has curves for the likely sharers of each.
    fn with_first_curves(mut self, scenario: &Scenario) -> Result<Self, Error> {
        let logged = self.logged.as_ref().filter(|it| it.measures_curves);
        if let Some(logged) = logged.filter(|_| scenario.contents == Some(Contents::Lru)) {
            let curves = logged.first_curves(&self.instance);
            self.instance = with_curves(self.instance, curves)?;
        }
        Ok(self)
    }
}

/// A size in GB, such as `2TB`, or what is wrong with it.
pub(crate) fn size_from_text(text: &str) -> Result<f64, String> {
    quantity::Measure::Size.parse(text).map_err(|fault| fault.to_string())
}

/// The instance with a hit curve for each router.
pub(crate) fn with_curves(
    instance: Instance,
    curves: Vec<Vec<HitPoint>>,
) -> Result<Instance, Error> {
    let mut draft = instance.into_draft();
    draft.routers.iter_mut().zip(curves).for_each(|(router, curve)| router.hit_curve = curve);
    Instance::new(draft).map_err(|invalid| Error::in_options([invalid.to_string()]))
}

/// The instance that a scenario makes of an instance file, a topology file, a workbook or a
/// built-in topology's name. To load many scenarios of one input, open a [`Source`].
pub fn load(input: impl AsRef<Path>, scenario: &Scenario) -> Result<Loaded, Error> {
    Source::open(input)?.into_loaded(scenario)
}
