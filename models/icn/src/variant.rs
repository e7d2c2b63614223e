//! Which problem to solve on an instance, and how to write it down.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Declares a choice with the names that files and flags use.
macro_rules! choice {
    (#[$doc:meta] $name:ident { $($(#[$attribute:meta])* $value:ident = $text:literal,)* }) => {
        #[$doc]
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$attribute])* #[serde(rename = $text)] $value,)*
        }

        impl $name {
            /// Every value, the default first.
            pub const ALL: &[Self] = &[$(Self::$value),*];

            /// The name in files and flags.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$value => $text,)*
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
    /// Whether an IP router may spread one requester's traffic over several arcs.
    Routing {
        /// At a producer or an unmigrated router, one requester's traffic leaves by one arc.
        #[default]
        Unsplittable = "unsplittable",
        /// Traffic may split anywhere.
        Splittable = "splittable",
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
    /// A way to write the problem as a MILP. All have the same optimum.
    Formulation {
        /// Shares of demand and flows per consumer: small, with a tight relaxation.
        #[default]
        Compact = "compact",
        /// The paper's equations (1)-(24), corrected: the slow reference.
        Paper = "paper",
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
}

impl Variant {
    /// The variant with these three choices.
    pub fn new(model: NetworkModel, routing: Routing, caching: Caching) -> Self {
        Self { model, routing, caching }
    }
}
