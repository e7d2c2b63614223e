//! The values of a scenario's options that are more than a number.

use std::fmt;
use std::str::FromStr;

use crate::input::error::Error;
use crate::input::quantity::Measure;
use crate::keys::Choices;
use crate::text::quoted;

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

/// A count of migrated routers, for a rule. It parses from `4` or `1:UK,DE`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Quota {
    /// How many.
    pub count: usize,
    /// The ids of those that count. With none, all do.
    pub routers: Vec<String>,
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

impl Choices for LinkData {
    fn named() -> Vec<(&'static str, Self)> {
        vec![
            ("paper", Self::Paper),
            ("file", Self::File),
            ("speeds", Self::Speeds),
            ("costs", Self::Costs),
        ]
    }
}

impl Choices for LinkRows {
    fn named() -> Vec<(&'static str, Self)> {
        vec![
            ("undirected", Self::Undirected),
            ("directed", Self::Directed),
            ("both", Self::Undirected),
        ]
    }
}

impl Budget {
    pub(in crate::input) fn money(self, migration_cost: f64) -> f64 {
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
    pub(in crate::input) fn money(self, price: f64) -> f64 {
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

impl FromStr for Quota {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (count, list) = text.split_once(':').map_or((text, None), |it| (it.0, Some(it.1)));
        let routers: Vec<_> = list.iter().flat_map(|it| it.split(',')).map(str::to_owned).collect();
        match count.trim().parse() {
            Ok(count) if routers.iter().all(|it| !it.trim().is_empty()) => {
                Ok(Self { count, routers })
            }
            _ => Err(Error::in_options([
                "expected a whole number, or one with routers, such as 1:UK,DE".to_owned(),
            ])),
        }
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

/// Where the peaks come from.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Peaks {
    /// One for each hour of the day in the logs.
    Hourly,
    /// A table of `peak, factor, [router]`.
    Table(std::path::PathBuf),
}

impl Peaks {
    pub(crate) fn path(&self) -> Option<&std::path::Path> {
        if let Self::Table(path) = self { Some(path) } else { None }
    }
}
