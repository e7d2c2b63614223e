//! The quantities that a study averages and plots.

use super::Question;
use super::solve::Row;
use crate::text::{percent, rounded, seconds};

pub(super) struct Measure {
    /// Its name in `summary.csv` and in the plots' file names.
    pub(super) name: &'static str,
    pub(super) title: &'static str,
    pub(super) meaning: &'static str,
    pub(super) unit: Unit,
    pub(super) plot: Plot,
    /// Its value in a row, given the optimum that any method has proven on the same instance.
    pub(super) of: fn(&Row, Option<f64>) -> Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unit {
    Amount,
    Share,
    Seconds,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Plot {
    None,
    Alone,
    BesideIp,
}

impl Unit {
    pub(super) fn write(self, value: f64) -> String {
        match self {
            Self::Amount => rounded(value),
            Self::Share => percent(value),
            Self::Seconds => seconds(value),
        }
    }
}

pub(super) fn measures(question: Question) -> &'static [Measure] {
    match question {
        Question::Plan => PLAN,
        Question::Splitting => SPLITTING,
    }
}

const PLAN: &[Measure] = &[
    Measure {
        name: "total_cost",
        title: "Total cost",
        meaning: "Traffic, upgrades, migration and storage together.",
        unit: Unit::Amount,
        plot: Plot::BesideIp,
        of: |row, _| row.total_cost,
    },
    Measure {
        name: "traffic_cost",
        title: "Traffic cost",
        meaning: "What carrying the demand costs.",
        unit: Unit::Amount,
        plot: Plot::BesideIp,
        of: |row, _| row.traffic_cost,
    },
    Measure {
        name: "ip_cost",
        title: "IP cost",
        meaning: "What the same network costs with no caches.",
        unit: Unit::Amount,
        plot: Plot::None,
        of: |row, _| row.ip_cost,
    },
    Measure {
        name: "saving",
        title: "Saving",
        meaning: "How far the total cost is below the IP network's.",
        unit: Unit::Share,
        plot: Plot::None,
        of: |row, _| Some(1.0 - row.total_cost? / row.ip_cost?),
    },
    Measure {
        name: "traffic_saving",
        title: "Traffic saving",
        meaning: "How far the traffic cost is below the IP network's.",
        unit: Unit::Share,
        plot: Plot::None,
        of: |row, _| Some(1.0 - row.traffic_cost? / row.ip_traffic_cost()?),
    },
    Measure {
        name: "migrated",
        title: "Migrated routers",
        meaning: "How many routers can cache.",
        unit: Unit::Amount,
        plot: Plot::Alone,
        of: |row, _| row.migrated,
    },
    Measure {
        name: "storage",
        title: "Storage",
        meaning: "The size of all stored copies.",
        unit: Unit::Amount,
        plot: Plot::Alone,
        of: |row, _| row.storage,
    },
    Measure {
        name: "excess",
        title: "Above the optimum",
        meaning: "How far the total cost is above the proven optimum of the same instance.",
        unit: Unit::Share,
        plot: Plot::Alone,
        of: |row, optimum| Some(row.total_cost? / optimum? - 1.0),
    },
    SECONDS,
    Measure {
        name: "proven_saving",
        title: "Proven saving",
        meaning: "The saving, against the IP network's bound where its cost is not proven.",
        unit: Unit::Share,
        plot: Plot::None,
        of: |row, _| Some(1.0 - row.total_cost? / row.least_ip_cost()?),
    },
];

const SPLITTING: &[Measure] = &[
    Measure {
        name: "traffic_increase",
        title: "Traffic increase",
        meaning: "How much more demand fits when routes may split.",
        unit: Unit::Share,
        plot: Plot::Alone,
        of: |row, _| Some(row.splittable_headroom? / row.headroom? - 1.0),
    },
    Measure {
        name: "cost_decrease",
        title: "Cost decrease",
        meaning: "What splitting saves on the most demand that fits without it.",
        unit: Unit::Share,
        plot: Plot::Alone,
        of: |row, _| Some(1.0 - row.splittable_cost? / row.total_cost?),
    },
    Measure {
        name: "headroom",
        title: "Headroom",
        meaning: "The largest factor by which all demand can grow without splitting.",
        unit: Unit::Amount,
        plot: Plot::Alone,
        of: |row, _| row.headroom,
    },
    SECONDS,
];

const SECONDS: Measure = Measure {
    name: "seconds",
    title: "Time",
    meaning: "Wall time from the instance to the audited answer, on a logarithmic scale.",
    unit: Unit::Seconds,
    plot: Plot::Alone,
    of: |row, _| row.seconds,
};
