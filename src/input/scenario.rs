//! What to add to an input, or change in it, to make an instance.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use super::error::{Error, quoted};
use super::logs::{Log, LogColumns, LogTime};
use super::quantity::{self, Measure};
use crate::text::{option, setting};

/// The options that make an instance of an input.
///
/// What is left `None` is as the input gives it, or else as in the paper's scenario. An option
/// that the input leaves no use for is refused.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// Chooses the draw; 1 by default. The same seed gives the same instance on every platform.
    pub seed: Option<u64>,
    /// How many consumers to draw; 10 by default.
    pub consumers: Option<usize>,
    /// How many producers to draw; 5 by default.
    pub producers: Option<usize>,
    /// How many popularity classes to make; 100 by default.
    pub objects: Option<usize>,
    /// The Zipf exponent of drawn demand; 0.8 by default.
    pub alpha: Option<f64>,
    /// The Gbit/s of each link that has no capacity of its own, or infinity; 10 by default.
    pub capacity: Option<f64>,
    /// The Gbit/s of the link of each drawn producer and consumer; `capacity` by default.
    pub access_capacity: Option<f64>,
    /// Whether links have the paper's capacities and prices or the file's.
    pub link_data: Option<LinkData>,
    /// What a row of a table of links is; a link in both directions by default.
    pub link_rows: Option<LinkRows>,
    /// The most to spend; 3.5 migrations by default.
    pub budget: Option<Budget>,
    /// The price of migrating a router; 197,000 by default.
    pub migration_cost: Option<f64>,
    /// The price of storing a copy of size 1; by default the migration cost over the number of
    /// objects.
    pub storage_cost: Option<f64>,
    /// The price of more capacity, for each arc that has a capacity and no such price of its own.
    pub upgrade_price: Option<UpgradePrice>,
    /// Multiplies all demand.
    pub growth: Option<f64>,
    /// A table of `router, object, rate`, in place of drawn consumers.
    pub demand: Option<PathBuf>,
    /// A table of `object, origin, [size]`, in place of drawn producers.
    pub catalog: Option<PathBuf>,
    /// A table of `router, [migration], [migration_cost], [max_storage], [max_rate], [lat], [lon]`.
    pub routers: Option<PathBuf>,
    /// Access logs, in place of `demand`.
    pub logs: Vec<Log>,
    /// The logs' columns or keys, where they are not recognised.
    pub log_columns: Option<LogColumns>,
    /// A table of `site, router`, for the logs' sites that are not routers' names.
    pub sites: Option<PathBuf>,
    /// The router that is the origin of every object that the catalog does not list.
    pub origin: Option<String>,
    /// Keeps the logs' requests from this time on.
    pub log_from: Option<LogTime>,
    /// Keeps those before this time.
    pub log_to: Option<LogTime>,
}

/// The most that migration and storage may cost together. It parses from `500000` or `3.5x`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Budget {
    /// An amount of money.
    Money(f64),
    /// A multiple of the migration cost.
    Migrations(f64),
}

/// The price of each unit of rate added to an arc's capacity. It parses from `30000` or `3x`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum UpgradePrice {
    /// An amount of money.
    Money(f64),
    /// A multiple of the arc's own price.
    Prices(f64),
}

/// Where links get their capacities and prices. The default is `File` for a table of links, and
/// `Paper` for every other topology.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkData {
    /// One capacity for all, and drawn prices.
    Paper,
    /// The file's speeds and costs, whichever it has.
    File,
    /// The file's speeds, and drawn prices.
    Speeds,
    /// One capacity for all, and the file's costs.
    Costs,
}

/// What a row of a table of links is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkRows {
    /// A link in both directions. Two rows for one pair of routers are parallel links.
    Undirected,
    /// One arc, as where each router has exported its own interfaces.
    Directed,
}

impl LinkData {
    pub(crate) const NAMES: &[(&str, Self)] = &[
        ("paper", Self::Paper),
        ("file", Self::File),
        ("speeds", Self::Speeds),
        ("costs", Self::Costs),
    ];
}

impl LinkRows {
    pub(crate) const NAMES: &[(&str, Self)] = &[
        ("undirected", Self::Undirected),
        ("directed", Self::Directed),
        ("both", Self::Undirected),
    ];
}

impl Budget {
    pub(super) fn money(self, migration_cost: f64) -> f64 {
        match self {
            Self::Money(money) => money,
            Self::Migrations(count) => count * migration_cost,
        }
    }
}

impl FromStr for Budget {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        money_or_multiple("budget", text, Self::Money, Self::Migrations)
    }
}

impl UpgradePrice {
    pub(super) fn money(self, price: f64) -> f64 {
        match self {
            Self::Money(money) => money,
            Self::Prices(count) => count * price,
        }
    }
}

impl FromStr for UpgradePrice {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        money_or_multiple("upgrade price", text, Self::Money, Self::Prices)
    }
}

fn money_or_multiple<T>(
    what: &str,
    text: &str,
    money: fn(f64) -> T,
    multiple: fn(f64) -> T,
) -> Result<T, Error> {
    let parsed = match text.trim_end().strip_suffix(['x', 'X', '×']) {
        Some(count) => Measure::Plain.parse(count).map(multiple),
        None => Measure::Money.parse(text).map(money),
    };
    parsed.map_err(|fault| Error::in_options([format!("the {what} {} {fault}", quoted(text))]))
}

impl fmt::Display for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Money(money) => write!(f, "{money}"),
            Self::Migrations(count) => write!(f, "{count}x"),
        }
    }
}

/// Past this exponent the first chunk has all the demand, to the last bit.
const MAX_ALPHA: f64 = 100.0;

impl Scenario {
    pub(crate) const DEFAULT_SEED: u64 = 1;

    /// Refuses values that mean nothing, and options that the input leaves no use for.
    pub(super) fn check(&self, input_is_instance: bool) -> Result<(), Error> {
        let complaints = self
            .bad_values()
            .into_iter()
            .chain(self.unused(input_is_instance))
            .chain(self.unsupported());
        Error::in_options(complaints).into_result()
    }

    fn bad_values(&self) -> Vec<String> {
        let budget = self.budget.map(|budget| budget.money(1.0));
        let limited = |capacity: &f64| *capacity != f64::INFINITY;
        let amounts = [
            ("alpha", self.alpha),
            ("capacity", self.capacity.filter(limited)),
            ("access_capacity", self.access_capacity.filter(limited)),
            ("budget", budget),
            ("migration_cost", self.migration_cost),
            ("storage_cost", self.storage_cost),
            ("upgrade_price", self.upgrade_price.map(|price| price.money(1.0))),
            ("growth", self.growth),
        ];
        let counts = [
            ("consumers", self.consumers),
            ("producers", self.producers),
            ("objects", self.objects),
        ];
        let mut complaints = Vec::new();
        for (name, value) in amounts {
            if let Some((value, Err(fault))) = value.map(|value| (value, quantity::amount(value))) {
                complaints.push(format!("{} {fault}", setting(name, format_args!("{value:?}"))));
            }
        }
        for (name, _) in counts.into_iter().filter(|&(_, count)| count == Some(0)) {
            complaints.push(format!("{} must be at least 1", option(name)));
        }
        if self.growth == Some(0.0) {
            complaints
                .push(format!("{} must be above 0; 1 leaves demand as it is", option("growth")));
        }
        if self.alpha.is_some_and(|alpha| alpha > MAX_ALPHA) {
            complaints.push(format!("{} must be at most {MAX_ALPHA}", option("alpha")));
        }
        complaints
    }

    /// The options that only go with another, which is absent.
    fn unsupported(&self) -> Vec<String> {
        let for_logs = [
            ("log_columns", self.log_columns.is_some()),
            ("sites", self.sites.is_some()),
            ("log_from", self.log_from.is_some()),
            ("log_to", self.log_to.is_some()),
        ];
        let idle = for_logs.into_iter().filter(|&(_, given)| given && self.logs.is_empty());
        let mut complaints: Vec<_> =
            idle.map(|(name, _)| format!("{} needs {}", option(name), option("log"))).collect();
        if self.origin.is_some() && self.logs.is_empty() && self.demand.is_none() {
            complaints.push(format!(
                "{} needs {} or {}",
                option("origin"),
                option("log"),
                option("demand")
            ));
        }
        if self.log_from.zip(self.log_to).is_some_and(|(from, to)| from >= to) {
            complaints.push(format!("{} must be before {}", option("log_from"), option("log_to")));
        }
        complaints
    }

    fn unused(&self, input_is_instance: bool) -> impl Iterator<Item = String> {
        let instance = input_is_instance.then_some("an instance file, which gives that already");
        let logs = self.logs.first().map(|_| "a log, which gives that already");
        let demand =
            logs.or(self.demand.as_ref().map(|_| "a demand table, which gives that already"));
        let origin = self.origin.as_ref().map(|_| "an origin, which gives that already");
        let catalog =
            self.catalog.as_ref().map(|_| "a catalog, which gives that already").or(origin);
        let both =
            demand.and(catalog).map(|_| "a demand table and a catalog, whose access has no limit");
        let options = [
            ("consumers", self.consumers.is_some(), demand),
            ("producers", self.producers.is_some(), catalog),
            ("objects", self.objects.is_some(), catalog.or(demand)),
            ("alpha", self.alpha.is_some(), demand),
            ("capacity", self.capacity.is_some(), None),
            ("access_capacity", self.access_capacity.is_some(), both),
            ("link_data", self.link_data.is_some(), None),
            ("link_rows", self.link_rows.is_some(), None),
            ("demand", self.demand.is_some(), logs),
            ("catalog", self.catalog.is_some(), None),
        ];
        options.into_iter().filter(|&(_, given, _)| given).filter_map(move |(name, _, rival)| {
            Some(format!("{} cannot be used with {}", option(name), instance.or(rival)?))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn outside_the_command_line_an_option_is_no_flag() {
        let scenario = Scenario { link_rows: Some(LinkRows::Directed), ..Scenario::default() };
        let message = scenario.check(true).unwrap_err().to_string();
        assert!(message.starts_with("`link_rows` cannot be used"), "{message}");
    }
}
