//! What to add to an input, or change in it, to make an instance.

mod forms;
mod rules;
mod values;

use std::ops::RangeInclusive;
use std::path::PathBuf;

use icnplan_icn::{Contents, MaxLoad, Routing};

use self::forms::{
    ALPHA, BUDGET, CAPACITY, CURRENCY, GROWTH, LIBRARY, LOG, MAX_LOAD, MONEY, PEAKS, QUOTA, SHARE,
    UPGRADE_PRICE, YEARLY_GROWTH, YEARS,
};
pub use self::values::{Budget, LinkData, LinkRows, Peaks, Quota, UpgradePrice};
use super::logs::{Log, LogColumns, LogFormat, LogHosts, LogQuery, LogTime};
use crate::keys::{Form, Group, Kind, with_keys};

with_keys! {
    /// The options that make an instance of an input.
    ///
    /// What is left `None` is as the input gives it, or else as in the paper's scenario. An option
    /// that the input leaves no use for is refused.
    #[derive(Debug, Clone, Default, PartialEq)]
    #[non_exhaustive]
    pub struct Scenario {
        /// The most to spend: money, or a multiple of the migration cost. Default: 3.5x.
        #[key(MONEY, BUDGET)]
        pub budget: Option<Budget>,
        /// The price of migrating a router. Default: 197000.
        #[key(MONEY, MONEY)]
        pub migration_cost: Option<f64>,
        /// The price of storing a copy of size 1. Default: the migration cost over the number of
        /// objects.
        #[key(MONEY, MONEY)]
        pub storage_cost: Option<f64>,
        /// The price of each unit of rate added to a link that has no such price of its own: money,
        /// or a multiple of the link's price. Default: no upgrades.
        #[key(MONEY, UPGRADE_PRICE)]
        pub upgrade_price: Option<UpgradePrice>,
        /// Multiply all demand, and other traffic, by this.
        #[key(MONEY, GROWTH)]
        pub growth: Option<f64>,
        /// What to call money in summaries and pages, such as EUR.
        #[key(MONEY, CURRENCY)]
        pub currency: Option<String>,
        /// Migrate at most this many routers, or of those listed, as in 1:UK,DE. Those that are
        /// done count.
        #[key(MONEY, QUOTA)]
        pub at_most: Vec<Quota>,
        /// Migrate at least this many routers, or of those listed.
        #[key(MONEY, QUOTA)]
        pub at_least: Vec<Quota>,

        /// Chooses the draw, and seeds whatever else is random. Default: 1.
        #[key(DRAWN, Form::<u64>::whole())]
        pub seed: Option<u64>,
        /// Consumers to draw, each asking for 1 Gbit/s. Default: 10.
        #[key(DRAWN, Form::COUNT)]
        pub consumers: Option<usize>,
        /// Producers to draw. Default: 5.
        #[key(DRAWN, Form::COUNT)]
        pub producers: Option<usize>,
        /// Popularity classes in the catalog. Default: 100.
        #[key(DRAWN, Form::COUNT)]
        pub objects: Option<usize>,
        /// The Zipf exponent of popularity. Default: 0.8.
        #[key(DRAWN, ALPHA)]
        pub alpha: Option<f64>,
        /// The capacity of a link that has none of its own: Gbit/s, 500Mbps, or inf. Default: 10.
        #[key(DRAWN, CAPACITY)]
        pub capacity: Option<f64>,
        /// The capacity of the links of drawn producers and consumers. Default: as `capacity`.
        #[key(DRAWN, CAPACITY)]
        pub access_capacity: Option<f64>,

        /// Where links get their capacities and prices. Default: file for a table of links, else
        /// paper.
        #[key(OWN, Form::<LinkData>::one_of("FROM"))]
        pub link_data: Option<LinkData>,
        /// Whether a row of a table of links is a link in both directions, or one arc. Default:
        /// undirected.
        #[key(OWN, Form::<LinkRows>::one_of("KIND"))]
        pub link_rows: Option<LinkRows>,
        /// A table (CSV, .xlsx or .ods) of: router, object, rate. Under an IGP it needs no objects.
        #[key(OWN, Form::TABLE)]
        pub demand: Option<PathBuf>,
        /// A table of: object, origin, and optionally size.
        #[key(OWN, Form::TABLE, "catalog", "catalogue")]
        pub catalog: Option<PathBuf>,
        /// A table of: router, and any of migration, migration_cost, max_storage, max_rate, lat, lon.
        #[key(OWN, Form::TABLE)]
        pub routers: Option<PathBuf>,
        /// The origin of every object that `catalog` does not list.
        pub origin: Option<String>,
        /// Further origins of those objects.
        pub more_origins: Vec<String>,

        /// The routing that the instance is for. An IGP has a use for more of an input. `None`
        /// means an IGP if the options below or the instance's own keys need one.
        pub routing: Option<Routing>,
        /// The same for how caches come by their contents. Those that learn need hit curves.
        pub contents: Option<Contents>,
        /// Other traffic, which takes capacity: a table of from, to, rate; a matrix; or an SNDlib
        /// file.
        #[key(IGP, Form::TABLE)]
        pub traffic: Option<PathBuf>,
        /// The peaks to hold at: a table of peak, factor, and optionally router; or hourly, for each
        /// hour of the day in the logs.
        #[key(IGP, PEAKS)]
        pub peaks: Option<Peaks>,
        /// How full a link may be, with no failure and after one, as in 70%,95%. One value is for
        /// both. Default: 100%.
        #[key(IGP, MAX_LOAD)]
        pub max_load: Option<MaxLoad>,
        /// The capacity that can be ordered for links: a table of capacity, price, and optionally
        /// price_per_km, from, to.
        #[key(IGP, Form::TABLE)]
        pub modules: Option<PathBuf>,
        /// The caches that can be ordered: a table of model, price, storage, rate, and optionally
        /// rack_units.
        #[key(IGP, Form::TABLE)]
        pub appliances: Option<PathBuf>,
        /// For caches that learn: a table of storage, hit_ratio. Default: measured from the logs, or
        /// else approximated from the demand.
        #[key(IGP, Form::TABLE)]
        pub hit_curve: Option<PathBuf>,
        /// For demand with no objects: the share that caches may serve. Default: 100%.
        #[key(IGP, SHARE)]
        pub cacheable: Option<f64>,
        /// For demand with no objects: the size of all titles together. Default: 1PB.
        #[key(IGP, LIBRARY)]
        pub library: Option<f64>,

        /// Plan these years together, as in 2027-2031. The demand as given is the first year's.
        #[key(YEARS, YEARS)]
        pub years: Option<RangeInclusive<u32>>,
        /// How fast demand and other traffic grow, unless a table's column growth says. Default: 0%.
        #[key(YEARS, YEARLY_GROWTH)]
        pub yearly_growth: Option<f64>,
        /// By how much money is worth less each year. Default: 0%.
        #[key(YEARS, SHARE)]
        pub discount: Option<f64>,
        /// The yearly cost of power and support, as a share of all that has been bought. Default: 0%.
        #[key(YEARS, SHARE)]
        pub upkeep: Option<f64>,

        /// An access log or a folder of them, in place of `demand`, with the router where its
        /// requests arrive unless it has a column for the site.
        #[key(LOGS, LOG, "log")]
        pub logs: Vec<Log>,
        /// The columns or keys that are not recognised: site=A,object=B,bytes=C,time=D;
        /// time=date+time joins two.
        #[key(LOGS, Form::<LogColumns>::parsed(Kind::Pairs, "ROLE=NAME,..."))]
        pub log_columns: Option<LogColumns>,
        /// An nginx log_format or an Apache LogFormat, as it stands in the server's configuration.
        #[key(LOGS, Form::<LogFormat>::parsed(Kind::Text, "FORMAT"))]
        pub log_format: Option<LogFormat>,
        /// Whether a query string is part of an object's name. Default: keep.
        #[key(LOGS, Form::<LogQuery>::one_of("QUERY"))]
        pub log_query: Option<LogQuery>,
        /// Whether one path on two hosts is one object. Default: merge, but whole URLs stay whole.
        #[key(LOGS, Form::<LogHosts>::one_of("HOSTS"))]
        pub log_hosts: Option<LogHosts>,
        /// A table of: site, router. A site that is a router's name needs no row, and * is for all others.
        #[key(LOGS, Form::TABLE)]
        pub sites: Option<PathBuf>,
        /// A table of: prefix, router. Each request then arrives at the router of its client's address.
        #[key(LOGS, Form::TABLE)]
        pub prefixes: Option<PathBuf>,
        /// Keep requests from this time on: UTC, unless it has a zone.
        #[key(LOGS, Form::<LogTime>::parsed(Kind::Time, "TIME"))]
        pub log_from: Option<LogTime>,
        /// Keep requests before this time.
        #[key(LOGS, Form::<LogTime>::parsed(Kind::Time, "TIME"))]
        pub log_to: Option<LogTime>,
    }
}

impl Scenario {
    pub(crate) const DEFAULT_SEED: u64 = 1;

    /// Whether two scenarios make the same of their tables and logs.
    pub(super) fn reads_as(&self, other: &Self) -> bool {
        let reading = |group| [Group::OWN, Group::IGP, Group::LOGS].contains(&group);
        let is_same_library =
            !self.is_igp() || (self.objects, self.alpha) == (other.objects, other.alpha);
        !Self::keys().any(|key| reading(key.about.group) && (key.differs)(self, other))
            && self.origins().eq(other.origins())
            && self.is_igp() == other.is_igp()
            && is_same_library
    }

    pub(crate) fn origins(&self) -> impl Iterator<Item = &String> {
        self.origin.iter().chain(&self.more_origins)
    }

    /// Whether it asks for routing by an IGP, or implies that.
    pub(crate) fn is_igp(&self) -> bool {
        let is_implied = || self.igp_option().is_some() || self.contents == Some(Contents::Lru);
        self.routing.map_or_else(is_implied, |routing| routing == Routing::Igp)
    }

    /// Whether it leaves an instance as it is.
    #[doc(hidden)]
    pub fn changes_nothing(&self) -> bool {
        let contents = self.contents.filter(|&it| it == Contents::Planned);
        let (seed, routing, currency) = (self.seed, self.routing, self.currency.clone());
        *self == Self { seed, routing, contents, currency, ..Self::default() }
    }

    fn igp_option(&self) -> Option<&'static str> {
        let mut given = Self::keys().filter(|key| {
            [Group::IGP, Group::YEARS].contains(&key.about.group) && key.is_given(self)
        });
        given.next().map(|key| key.about.name())
    }
}
