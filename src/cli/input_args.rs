//! The flags that choose an instance.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use icnplan_backends::Monitor;

use super::output::print_notes;
use super::steps;
use crate::input::{
    self, Budget, LinkData, LinkRows, Loaded, Log, LogColumns, LogTime, Measure, Requests,
    Scenario, Source, UpgradePrice,
};

const MONEY: &str = "Money and growth (these also apply to an instance file)";
const DRAWN: &str = "Drawn scenario";
const OWN: &str = "Own data";
const LOGS: &str = "Access logs";

// Hyphens are let through so that `--budget -1` is refused as negative, not as an unknown flag.
#[derive(Debug, Clone, clap::Args)]
pub(crate) struct InputArgs {
    /// An instance file, a topology file, a workbook, or a built-in topology: abilene, claranet,
    /// geant, netrail
    pub(crate) input: PathBuf,

    /// The most to spend: money, or a multiple of the migration cost [default: 3.5x]
    #[arg(long, help_heading = MONEY, value_name = "MONEY|Nx", allow_hyphen_values = true)]
    budget: Option<Budget>,

    /// The price of migrating a router [default: 197000]
    #[arg(long, help_heading = MONEY, value_name = "MONEY", allow_negative_numbers = true)]
    #[arg(value_parser = measured(Measure::Money))]
    migration_cost: Option<f64>,

    /// The price of storing a copy of size 1 [default: the migration cost over the number of
    /// objects]
    #[arg(long, help_heading = MONEY, value_name = "MONEY", allow_negative_numbers = true)]
    #[arg(value_parser = measured(Measure::Money))]
    storage_cost: Option<f64>,

    /// The price of each unit of rate added to a link that has no such price of its own: money, or
    /// a multiple of the link's price [default: no upgrades]
    #[arg(long, help_heading = MONEY, value_name = "MONEY|Nx", allow_hyphen_values = true)]
    upgrade_price: Option<UpgradePrice>,
    /// Multiply all demand by this
    #[arg(long, help_heading = MONEY, value_name = "FACTOR", allow_negative_numbers = true)]
    #[arg(value_parser = measured(Measure::Plain))]
    growth: Option<f64>,
    /// Chooses the draw, and seeds whatever else is random [default: 1]
    #[arg(long, help_heading = DRAWN, value_name = "N", allow_negative_numbers = true)]
    seed: Option<u64>,

    /// Consumers to draw, each asking for 1 Gbit/s [default: 10]
    #[arg(long, help_heading = DRAWN, value_name = "N", allow_negative_numbers = true)]
    consumers: Option<usize>,

    /// Producers to draw [default: 5]
    #[arg(long, help_heading = DRAWN, value_name = "N", allow_negative_numbers = true)]
    producers: Option<usize>,

    /// Popularity classes in the catalog [default: 100]
    #[arg(long, help_heading = DRAWN, value_name = "N", allow_negative_numbers = true)]
    objects: Option<usize>,

    /// The Zipf exponent of popularity [default: 0.8]
    #[arg(long, help_heading = DRAWN, allow_negative_numbers = true)]
    #[arg(value_parser = measured(Measure::Plain))]
    alpha: Option<f64>,

    /// The capacity of a link that has none of its own: Gbit/s, 500Mbps, or inf [default: 10]
    #[arg(long, help_heading = DRAWN, value_name = "RATE", allow_negative_numbers = true)]
    #[arg(value_parser = measured(Measure::Capacity))]
    capacity: Option<f64>,

    /// The capacity of the links of drawn producers and consumers [default: as --capacity]
    #[arg(long, help_heading = DRAWN, value_name = "RATE", allow_negative_numbers = true)]
    #[arg(value_parser = measured(Measure::Capacity))]
    access_capacity: Option<f64>,

    /// Where links get their capacities and prices [default: file for a table of links, else paper]
    #[arg(long, help_heading = OWN, value_name = "FROM")]
    link_data: Option<LinkDataArg>,

    /// Whether a row of a table of links is a link in both directions, or one arc [default:
    /// undirected]
    #[arg(long, help_heading = OWN, value_name = "KIND")]
    link_rows: Option<LinkRowsArg>,

    /// A table (CSV, .xlsx or .ods) of: router, object, rate
    #[arg(long, help_heading = OWN, value_name = "FILE.csv")]
    demand: Option<PathBuf>,

    /// A table of: object, origin, and optionally size
    #[arg(long, help_heading = OWN, value_name = "FILE.csv", alias = "catalogue")]
    catalog: Option<PathBuf>,

    /// A table of: router, and any of migration, migration_cost, max_storage, max_rate, lat, lon
    #[arg(long, help_heading = OWN, value_name = "FILE.csv")]
    routers: Option<PathBuf>,

    /// An access log or a folder of them, in place of --demand, with the router where its requests
    /// arrive unless it has a column for the site; repeatable
    #[arg(long, help_heading = LOGS, value_name = "[ROUTER=]FILE")]
    log: Vec<Log>,
    /// The columns or keys that are not recognised: site=A,object=B,bytes=C,time=D; time=date+time
    /// joins two
    #[arg(long, help_heading = LOGS, value_name = "ROLE=NAME,...")]
    log_columns: Option<LogColumns>,
    /// A table of: site, router. A site that is a router's name needs no row
    #[arg(long, help_heading = LOGS, value_name = "FILE.csv")]
    sites: Option<PathBuf>,
    /// The origin of every object that --catalog does not list
    #[arg(long, help_heading = LOGS, value_name = "ROUTER")]
    origin: Option<String>,
    /// Keep requests from this time on: UTC, unless it has a zone
    #[arg(long, help_heading = LOGS, value_name = "TIME")]
    log_from: Option<LogTime>,
    /// Keep requests before this time
    #[arg(long, help_heading = LOGS, value_name = "TIME")]
    log_to: Option<LogTime>,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum LinkDataArg {
    Paper,
    File,
    Speeds,
    Costs,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum LinkRowsArg {
    #[value(alias = "both")]
    Undirected,
    Directed,
}

impl InputArgs {
    /// Loads the instance, and prints the notes on it to standard error.
    pub(crate) fn load(&self, quiet: bool) -> Result<Loaded, input::Error> {
        let loaded = self.open(quiet)?.into_loaded(&self.scenario())?;
        print_notes(if quiet { &[] } else { &loaded.notes });
        Ok(loaded)
    }

    /// The same, with the requests of its logs, or else with this many that are drawn.
    pub(crate) fn load_requests(
        &self,
        drawn: Option<usize>,
        quiet: bool,
    ) -> Result<(Loaded, Requests), input::Error> {
        let (loaded, requests) = self.open(quiet)?.load_requests(&self.scenario(), drawn)?;
        print_notes(if quiet { &[] } else { &loaded.notes });
        Ok((loaded, requests))
    }

    fn open(&self, quiet: bool) -> Result<Source, input::Error> {
        let monitor = if quiet { Monitor::default() } else { steps::shown(Monitor::default()) };
        Ok(Source::open(&self.input)?.watched_by(monitor))
    }

    /// Every file that it names, which no output may replace.
    pub(crate) fn files(&self) -> Vec<&Path> {
        let tables =
            [&self.demand, &self.catalog, &self.routers, &self.sites].into_iter().flatten();
        let tables = tables.chain(self.log.iter().map(|log| &log.path));
        tables.chain([&self.input]).map(PathBuf::as_path).collect()
    }

    pub(crate) fn seed(&self) -> u64 {
        self.seed.unwrap_or(Scenario::DEFAULT_SEED)
    }

    pub(crate) fn scenario(&self) -> Scenario {
        Scenario {
            seed: self.seed,
            consumers: self.consumers,
            producers: self.producers,
            objects: self.objects,
            alpha: self.alpha,
            capacity: self.capacity,
            access_capacity: self.access_capacity,
            link_data: self.link_data.map(|choice| match choice {
                LinkDataArg::Paper => LinkData::Paper,
                LinkDataArg::File => LinkData::File,
                LinkDataArg::Speeds => LinkData::Speeds,
                LinkDataArg::Costs => LinkData::Costs,
            }),
            link_rows: self.link_rows.map(|choice| match choice {
                LinkRowsArg::Undirected => LinkRows::Undirected,
                LinkRowsArg::Directed => LinkRows::Directed,
            }),
            budget: self.budget,
            migration_cost: self.migration_cost,
            storage_cost: self.storage_cost,
            upgrade_price: self.upgrade_price,
            growth: self.growth,
            demand: self.demand.clone(),
            catalog: self.catalog.clone(),
            routers: self.routers.clone(),
            logs: self.log.clone(),
            log_columns: self.log_columns.clone(),
            sites: self.sites.clone(),
            origin: self.origin.clone(),
            log_from: self.log_from,
            log_to: self.log_to,
        }
    }
}

fn measured(measure: Measure) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| measure.parse(text).map_err(|fault| format!("it {fault}"))
}
