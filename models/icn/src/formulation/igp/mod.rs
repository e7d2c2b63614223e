//! The formulation for routing by an IGP. The steering is chosen once, so a case adds rows and no
//! columns.
//!
//! | Column | Is |
//! |---|---|
//! | `x(c,r,o)` | the share of consumer `c`'s demand for object `o` that is steered to router `r` |
//! | `y(c,r,o)` | the rate of that, for all the objects that are like `o` in producers and cacheability |
//! | `z(c,o)` | the rate of those that is not steered |
//! | `f(a,b)` | the load on an arc with no failure. At a peak, it and the rows have that as a last index. |
//!
//! Where caches learn, a consumer's cacheable objects are steered alike, and need no index:
//!
//! | Column | Is |
//! |---|---|
//! | `x(c,r,s)` | the share of them that is steered to `r`, if its cache has the size `s` |
//! | `y(c,r)`, `z(c)` | as above |
//! | `w(c,r)` | the part of `y` that the cache misses |

mod copies;
mod learning;

use icnplan_milp::{Col, Domain, Expr, sum};

use self::copies::Copies;
use self::learning::Learning;
use super::builder::Builder;
use super::rates::Rates;
use super::siting::Siting;
use super::size::Size;
use super::{Carriage, FormulationError, Goal, Result};
use crate::igp::cases::{Factors, Outage};
use crate::igp::clients::Client;
use crate::igp::footprints::{ArcLoads, Footprints};
use crate::{Design, Formulation, Instance, ObjectId, Placement, RouterId, Steer, Variant};

/// A share within this of none, or of the whole, differs from that by a solver's noise.
const NOISE: f64 = 1e-8;

pub(super) struct Columns {
    footprints: Footprints,
    shares: Box<dyn Shares>,
    /// By stream: `y`, `w` or `z`.
    streams: Vec<Option<Col>>,
    /// Each of those and each `f`, with what it equals in the columns before it.
    sums: Vec<(Col, Expr)>,
    rate_unit: f64,
}

/// The columns `x`.
trait Shares: Send + Sync {
    /// Adds to each stream the shares that make it up, in units of flow.
    fn add_rates(&self, rate_unit: f64, streams: &mut [Expr]);

    /// The steering at a point that has this placement, without the solver's noise.
    fn steering(&self, placement: &Placement, point: &[f64]) -> Vec<Steer>;

    /// `None` if there is no column for it.
    fn add_steer(&self, placement: &Placement, steer: &Steer, point: &mut [f64]) -> Option<()>;
}

/// The shares of one demand, which come to just 1 if they nearly do.
fn whole(
    shares: impl Iterator<Item = (RouterId, f64)> + Clone,
) -> impl Iterator<Item = (RouterId, f64)> {
    let total: f64 = shares.clone().map(|it| it.1).sum();
    let whole = if total > 1.0 - NOISE { total } else { 1.0 };
    shares.map(move |(site, share)| (site, share / whole))
}

pub(super) fn build(b: &mut Builder) -> Result<(Siting, Rates, Columns)> {
    let instance = b.instance;
    let sites: Vec<_> = instance.router_ids().filter(|&it| b.migrates(it) != Some(false)).collect();
    let x = b.variant.shares(instance, &sites) as f64;
    Size { columns: x, rows: x, nonzeros: 4.0 * x }.check(Formulation::Igp, b.scope)?;
    let is_measured = b.scope.goal == Goal::Congestion;
    if is_measured && !instance.appliances.is_empty() && !sites.is_empty() {
        return Err(FormulationError::Unsuited(
            "the headroom is not linear in appliances; evaluate a plan instead".into(),
        ));
    }
    let footprints =
        Footprints::new(instance, b.variant, sites.clone(), is_measured, &|| b.poll().is_err());
    let footprints = footprints.ok_or(FormulationError::Stopped)?;
    let [rows, nonzeros] = footprints.size().map(|count| (count * footprints.demands.len()) as f64);
    Size { columns: x, rows: x + rows, nonzeros: 4.0 * x + nonzeros }
        .check(Formulation::Igp, b.scope)?;

    let siting = if b.scope.extensible {
        Siting::build(b, instance.router_ids(), |_| instance.object_ids())?
    } else {
        let (scope, learns) = (b.scope, b.variant.learns());
        let mut is_asked = vec![false; instance.objects.len()];
        instance
            .consumers
            .iter()
            .flat_map(|it| &it.demand)
            .for_each(|it| is_asked[it.0.index()] = true);
        let useful = instance
            .object_ids()
            .filter(|&it| is_asked[it.index()] && instance[it].is_cacheable && !learns);
        Siting::build(b, sites, |site| {
            useful.clone().filter(move |&it| scope.may_store(instance, site, it))
        })?
    };
    let shares: Box<dyn Shares> = match b.variant.learns() {
        true => Box::new(Learning::build(b, &footprints, &siting)?),
        false => Box::new(Copies::build(b, &footprints, &siting)?),
    };
    let streams = vec![None; footprints.prices.len()];
    let mut columns =
        Columns { footprints, shares, streams, sums: Vec::new(), rate_unit: b.rate_unit };
    columns.steered_rate(b)?;
    columns.demand_is_met(b)?;
    let mut rates = Rates::new(b)?;
    for arc in std::mem::take(&mut columns.footprints.arcs) {
        columns.capacity(b, &mut rates, &arc)?;
    }
    columns.serving_limit(b, &rates, &siting)?;
    Ok((siting, rates, columns))
}

impl Columns {
    /// Shares add up to a stream, so that the rows of the cases need not list each object.
    fn steered_rate(&mut self, b: &mut Builder) -> Result {
        let mut rates = vec![Expr::default(); self.streams.len()];
        self.shares.add_rates(b.rate_unit, &mut rates);
        for (stream, rate) in rates.into_iter().enumerate().filter(|it| !it.1.is_constant()) {
            let client = self.footprints.client_of(stream);
            let site = self.footprints.sites[stream % self.footprints.sources()];
            let indices = (client.consumer(), site, like(client));
            let [column, row] = match client {
                Client::Misses(_) => ["w", "missed_rate"],
                _ => ["y", "steered_rate"],
            };
            let col = b.column(column, indices, Domain::NON_NEGATIVE)?;
            b.row(row, indices, col.equals(rate.clone()))?;
            self.add_stream(b, stream, col, rate);
        }
        Ok(())
    }

    /// What is not steered comes from the nearest producers.
    fn demand_is_met(&mut self, b: &mut Builder) -> Result {
        for index in 0..self.footprints.misses.len() {
            let client = &self.footprints.clients[index];
            let (indices, rate) = ((client.consumer(), like(client)), client.rate() / b.rate_unit);
            let [first, last] = [Some(0), None].map(|site| self.footprints.stream(index, site));
            let steered = sum(self.streams[first..last].iter().flatten().copied());
            let z = b.column("z", indices, Domain::NON_NEGATIVE)?;
            b.row("demand_is_met", indices, (steered.clone() + z).equals(rate))?;
            self.add_stream(b, last, z, Expr::from(rate) - steered);
        }
        Ok(())
    }

    fn add_stream(&mut self, b: &mut Builder, stream: usize, col: Col, rate: Expr) {
        self.sums.push((col, rate));
        b.charge_traffic(col, self.footprints.prices[stream] * b.rate_unit);
        self.streams[stream] = Some(col);
    }

    /// In every case an arc keeps to its share of its capacity and its upgrade.
    fn capacity(&mut self, b: &mut Builder, rates: &mut Rates, loads: &ArcLoads) -> Result {
        let (instance, arc) = (b.instance, loads.arc);
        let Some(room) = rates.room(b, arc, instance[arc].capacity / b.rate_unit)? else {
            return Ok(());
        };
        let [normal, failed] =
            [instance.max_load.normal, instance.max_load.failed].map(|it| room.clone() * it);
        for factors in &self.footprints.demands {
            let (peak, intact) = (b.peak(factors), self.load(&loads.intact, factors));
            let f = b.column("f", (arc, peak), Domain::NON_NEGATIVE)?;
            b.row("intact_load", (arc, peak), f.equals(intact.clone()))?;
            b.row("capacity", (arc, peak), f.at_most(normal.clone()))?;
            for (outage, detour) in &loads.detours {
                let row = (self.load(detour, factors) + f).at_most(failed.clone());
                match *outage {
                    Outage::Link([one, other]) => {
                        b.row("survives_link", ((one, other), arc, peak), row)
                    }
                    Outage::Cache(router) => b.row("survives_cache", (router, arc, peak), row),
                    Outage::Router(router) => b.row("survives_router", (router, arc, peak), row),
                    Outage::Risk(risk) => {
                        let risk = b.label(&instance.risks[risk].id);
                        b.row("survives_risk", (risk, arc, peak), row)
                    }
                }?;
            }
            self.sums.push((f, intact));
        }
        Ok(())
    }

    /// At every peak a cache keeps to its limit. No failure adds to what it serves.
    fn serving_limit(&self, b: &mut Builder, rates: &Rates, siting: &Siting) -> Result {
        let footprints = &self.footprints;
        for (site, &router) in footprints.sites.iter().enumerate() {
            let terms = footprints.serving(site);
            for factors in &footprints.demands {
                let most = footprints
                    .clients
                    .iter()
                    .map(|it| it.rate() * factors.of(it.consumer()))
                    .sum::<f64>();
                let (peak, served) = (b.peak(factors), self.load(&terms, factors));
                siting.appliance_rate(b, (router, peak), served.clone())?;
                rates.serving_limit(b, siting, (router, peak), served, most / b.rate_unit)?;
            }
        }
        Ok(())
    }

    /// These shares of some streams, at one demand, in units of flow.
    fn load(&self, terms: &[(u32, f64)], factors: &Factors) -> Expr {
        let mut load = Expr::default();
        for &(stream, share) in terms {
            let (stream, client) = (stream as usize, self.footprints.client_of(stream as usize));
            let share = share * factors.of(client.consumer());
            match self.streams[stream] {
                Some(col) => load += (col, share),
                None if client.consumer().is_none()
                    && self.footprints.prices[stream].is_finite() =>
                {
                    load += share / self.rate_unit;
                }
                None => {}
            }
        }
        load
    }
}

impl Carriage for Columns {
    fn design(
        &self,
        instance: &Instance,
        variant: Variant,
        placement: Placement,
        point: &[f64],
    ) -> Result<Design> {
        let steering = self.shares.steering(&placement, point);
        Ok(Design::steered(instance, variant.survive, placement, steering))
    }

    fn add_design(&self, _: &Instance, design: &Design, point: &mut [f64]) -> Option<()> {
        for steer in &design.steered.as_ref()?.steering {
            self.shares.add_steer(&design.placement, steer, point)?;
        }
        self.sums.iter().for_each(|(col, sum)| point[col.index()] = sum.value(point).max(0.0));
        Some(())
    }
}

/// The object that names a client's columns, unless it has all that are cacheable.
fn like(client: &Client) -> Option<ObjectId> {
    if let Client::Demand(_, object, _) = *client { Some(object) } else { None }
}
