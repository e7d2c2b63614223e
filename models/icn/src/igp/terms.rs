//! What an instance and a variant say only to routing by an IGP.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{ConsumerId, Draft, Node, RouterId};

/// Something that takes several arcs with it when it fails, such as a duct.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Risk {
    /// Its name, unique among risks.
    pub id: String,
    /// The ends of each arc.
    pub arcs: Vec<(Node, Node)>,
}

/// Traffic between two routers that takes capacity, and that no cache can serve.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct OtherTraffic {
    /// Where it enters the network.
    pub from: RouterId,
    /// Where it leaves.
    pub to: RouterId,
    /// Its rate.
    pub rate: f64,
}

/// Another demand that the links must carry, as multiples of the one that is given.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Peak {
    /// Its name, unique among peaks.
    pub id: String,
    /// For other traffic, and for each consumer that has none of its own.
    pub factor: f64,
    /// The consumers that have their own.
    pub consumers: Vec<(ConsumerId, f64)>,
}

/// The share of its capacity that an arc may carry.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct MaxLoad {
    /// With no failure, at peaks too.
    pub normal: f64,
    /// After a failure.
    pub failed: f64,
}

/// The kinds of single failure that a plan must survive. It serialises as a list of their names.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "Vec<&str>", try_from = "Vec<String>")]
#[non_exhaustive]
pub struct Survive {
    /// Each pair of joined routers loses both its arcs.
    pub links: bool,
    /// Each risk takes all its arcs.
    pub risks: bool,
    /// Each router's cache is down, and the router still forwards.
    pub caches: bool,
    /// Each router loses all its arcs.
    pub routers: bool,
}

impl Risk {
    /// The risk to the arcs that have these ends.
    pub fn new(id: impl Into<String>, arcs: impl IntoIterator<Item = (Node, Node)>) -> Self {
        Self { id: id.into(), arcs: arcs.into_iter().collect() }
    }
}

impl OtherTraffic {
    /// This rate from one router to another.
    pub fn new(from: RouterId, to: RouterId, rate: f64) -> Self {
        Self { from, to, rate }
    }
}

impl Peak {
    /// A peak that multiplies all traffic alike.
    pub fn new(id: impl Into<String>, factor: f64) -> Self {
        Self { id: id.into(), factor, consumers: Vec::new() }
    }
}

impl MaxLoad {
    /// These shares, with no failure and after one.
    pub fn new(normal: f64, failed: f64) -> Self {
        Self { normal, failed }
    }
}

impl Default for MaxLoad {
    fn default() -> Self {
        Self::new(1.0, 1.0)
    }
}

impl Survive {
    /// The name of each kind.
    pub const KINDS: [&str; 4] = ["links", "risks", "caches", "routers"];

    /// The kinds that have these names, or the first name that is not known.
    pub fn of<'a>(names: impl IntoIterator<Item = &'a str>) -> Result<Self, &'a str> {
        let mut kinds = [false; 4];
        for name in names {
            let kind = Self::KINDS.iter().position(|kind| kind.eq_ignore_ascii_case(name));
            kinds[kind.ok_or(name)?] = true;
        }
        let [links, risks, caches, routers] = kinds;
        Ok(Self { links, risks, caches, routers })
    }

    /// The names of its kinds.
    pub fn names(self) -> Vec<&'static str> {
        let kinds =
            Self::KINDS.into_iter().zip([self.links, self.risks, self.caches, self.routers]);
        kinds.filter_map(|(name, is_in)| is_in.then_some(name)).collect()
    }

    /// Whether it has no kind.
    pub fn is_empty(self) -> bool {
        self == Self::default()
    }
}

impl From<Survive> for Vec<&str> {
    fn from(survive: Survive) -> Self {
        survive.names()
    }
}

impl TryFrom<Vec<String>> for Survive {
    type Error = String;

    fn try_from(names: Vec<String>) -> Result<Self, String> {
        Self::of(names.iter().map(String::as_str)).map_err(|name| {
            format!("unknown kind of failure {name:?}; the kinds are {}", Self::KINDS.join(", "))
        })
    }
}

impl fmt::Display for Survive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.names().join(","))
    }
}

impl Draft {
    /// A key of its file that only routing by an IGP can honour, if it has any.
    #[doc(hidden)]
    pub fn igp_key(&self) -> Option<&'static str> {
        let keys = [
            ("horizon", self.horizon.is_some()),
            ("traffic", !self.traffic.is_empty()),
            ("peaks", !self.peaks.is_empty()),
            ("max_load", self.max_load != MaxLoad::default()),
            ("modules", !self.modules.is_empty()),
            ("appliances", !self.appliances.is_empty()),
            ("hit_curve", self.has_hit_curves()),
            ("rack_units", self.routers.iter().any(|router| router.rack_units.is_some())),
            ("uncacheable", self.objects.iter().any(|object| !object.is_cacheable)),
        ];
        keys.into_iter().find_map(|(key, is_there)| is_there.then_some(key))
    }
}
