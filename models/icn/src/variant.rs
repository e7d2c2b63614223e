//! Which problem to solve on an instance, and how to write it down.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Draft, Instance, RouterId, Survive};

/// Declares a choice with the names that files and flags use. The values that go only with an IGP
/// stand apart, so that a loop over `ALL` can pair each with any other choice.
macro_rules! choice {
    (#[$doc:meta] $name:ident { $($(#[$attribute:meta])* $value:ident = $text:literal,)* } $(and { #[$igp_doc:meta] $igp:ident = $igp_text:literal })?) => {
        #[$doc]
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$attribute])* #[serde(rename = $text)] $value,)*
            $(#[$igp_doc] #[serde(rename = $igp_text)] $igp,)?
        }

        impl $name {
            /// Every value that needs no IGP, the default first.
            pub const ALL: &[Self] = &[$(Self::$value),*];

            /// Those, and any that does.
            pub const NAMED: &[Self] = &[$(Self::$value,)* $(Self::$igp)?];

            /// The name in files and flags.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$value => $text,)*
                    $(Self::$igp => $igp_text,)?
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }
    };
}

choice! {
    /// The kind of network to design.
    NetworkModel {
        /// Routers may migrate and cache, within the budget.
        #[default]
        Icn = "icn",
        /// No router caches, whatever the operator's terms say.
        Ip = "ip",
    }
}

choice! {
    /// Which paths traffic may take.
    Routing {
        /// At a producer or an unmigrated router, one requester's traffic leaves by one arc.
        #[default]
        Unsplittable = "unsplittable",
        /// Traffic may split anywhere.
        Splittable = "splittable",
    } and {
        /// Traffic takes the shortest paths by metric, and a plan only steers it to caches.
        Igp = "igp"
    }
}

choice! {
    /// Which caches a demand may use.
    Caching {
        /// Any cache, by any path.
        #[default]
        OffPath = "off-path",
        /// Only those on the cheapest path from its nearest producer, which it keeps.
        OnPath = "on-path",
    }
}

choice! {
    /// How a cache comes by what it stores.
    Contents {
        /// The plan chooses it.
        #[default]
        Planned = "planned",
    } and {
        /// It keeps what was asked for most recently, and the plan chooses only its size.
        Lru = "lru"
    }
}

choice! {
    /// A way to write the problem as a MILP. Those that suit a routing have the same optimum.
    Formulation {
        /// Shares of demand and flows per consumer: small, with a tight relaxation.
        #[default]
        Compact = "compact",
        /// The paper's equations (1)-(24), corrected: the slow reference.
        Paper = "paper",
    } and {
        /// Shares of demand on fixed paths, with rows for each case: the one for that routing.
        Igp = "igp"
    }
}

/// The problem to solve on an instance. The default is the paper's BC-ICN.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Variant {
    /// IP or ICN.
    pub model: NetworkModel,
    /// Whether traffic may split.
    pub routing: Routing,
    /// Which caches a demand may use.
    pub caching: Caching,
    /// Under an IGP: the failures that a plan must survive.
    pub survive: Survive,
    /// How a cache comes by what it stores.
    pub contents: Contents,
}

impl Variant {
    /// The variant with these three choices.
    pub fn new(model: NetworkModel, routing: Routing, caching: Caching) -> Self {
        Self { model, routing, caching, ..Self::default() }
    }

    /// The formulation to use where none is chosen.
    pub fn formulation(self) -> Formulation {
        if self.is_igp() { Formulation::Igp } else { Formulation::Compact }
    }

    /// Whether traffic follows an IGP.
    pub fn is_igp(self) -> bool {
        self.routing == Routing::Igp
    }

    /// Whether caches learn what to store.
    pub fn learns(self) -> bool {
        self.contents == Contents::Lru
    }

    /// One of its own choices that only routing by an IGP can honour, as an option is written.
    #[doc(hidden)]
    pub fn igp_term(self) -> Option<&'static str> {
        (!self.survive.is_empty())
            .then_some("`survive`")
            .or(self.learns().then_some("`contents = lru`"))
    }

    /// Under an IGP: how many shares of demand there are to choose, with these sites.
    #[doc(hidden)]
    pub fn shares(self, instance: &Instance, sites: &[RouterId]) -> usize {
        let points = sites.iter().map(|&site| instance.hit_points(site).len());
        match self.learns() {
            true => instance.consumers.len() * points.sum::<usize>(),
            false => instance.demand_count() * sites.len(),
        }
    }

    /// Refuses a formulation that is for another routing.
    #[doc(hidden)]
    pub fn check(self, formulation: Formulation) -> Result<(), String> {
        let routing = self.routing;
        match (formulation == Formulation::Igp) == self.is_igp() {
            true => Ok(()),
            false => Err(format!(
                "`formulation = {formulation}` cannot go with `routing = {routing}`, whose formulation is {}",
                self.formulation()
            )),
        }
    }

    /// The same with the routing that it and an instance imply, or why they cannot go together. The
    /// default routing gives way.
    #[doc(hidden)]
    pub fn fitted_to(mut self, instance: &Draft) -> Result<Self, String> {
        let in_instance = instance.igp_key().map(|key| format!("the instance's \"{key}\""));
        let needs_igp = self.igp_term().map(str::to_owned).or(in_instance);
        if needs_igp.is_some() && self.routing == Routing::default() {
            self.routing = Routing::Igp;
        }
        Err(match (needs_igp, self.routing, self.caching) {
            (Some(term), _, Caching::OnPath) => {
                format!("{term} needs `routing = igp`, which cannot go with `caching = on-path`")
            }
            (None, Routing::Igp, Caching::OnPath) => {
                "`routing = igp` steers demand to any cache, so it cannot go with `caching = on-path`".into()
            }
            (Some(term), routing, _) if routing != Routing::Igp => {
                format!("{term} needs `routing = igp`, and cannot go with `routing = {routing}`")
            }
            _ if instance.budget.is_infinite() && !self.is_igp() => {
                "the instance has no budget, which only `routing = igp` allows".into()
            }
            _ if self.survive.names() == ["risks"] && instance.risks.is_empty() => {
                "`survive` names risks, but no link has any; give links a column `risks` or `duct`".into()
            }
            _ => return Ok(self),
        })
    }
}
