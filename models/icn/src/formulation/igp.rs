//! The formulation for routing by an IGP. The steering is chosen once, so a case adds rows and no
//! columns.
//!
//! | Column | Is |
//! |---|---|
//! | `x(c,r,o)` | the share of consumer `c`'s demand for object `o` that is steered to router `r` |
//! | `y(c,r,o)` | the rate of that, for all the objects that are like `o` in producers and cacheability |
//! | `z(c,o)` | the rate of those that is not steered |
//! | `f(a,b)` | the load on an arc with no failure. At a peak, it and the rows have that as a last index. |

use icnplan_milp::{Col, Domain, Expr, sum};
use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::rates::Rates;
use super::siting::Siting;
use super::size::Size;
use super::{Carriage, FormulationError, Goal, Result};
use crate::igp::cases::{Factors, Outage};
use crate::igp::footprints::{ArcLoads, Client, Footprints};
use crate::{
    ConsumerId, Design, Formulation, Instance, ObjectId, Placement, RouterId, Steer, Variant,
};

/// A share within this of none, or of the whole, differs from that by a solver's noise.
const NOISE: f64 = 1e-8;

pub(super) struct Columns {
    footprints: Footprints,
    /// Each demand that may be steered.
    demands: Vec<Demand>,
    /// By stream: `y` or `z`.
    streams: Vec<Option<Col>>,
    /// Each `f`, with what it equals.
    loads: Vec<(Col, Expr)>,
    rate_unit: f64,
}

struct Demand {
    consumer: ConsumerId,
    object: ObjectId,
    rate: f64,
    /// Each with its router and its stream.
    x: Vec<(Col, RouterId, usize)>,
}

pub(super) fn build(b: &mut Builder) -> Result<(Siting, Rates, Columns)> {
    let instance = b.instance;
    let sites: Vec<_> = instance.router_ids().filter(|&it| b.migrates(it) != Some(false)).collect();
    let x = instance.demand_count() as f64 * sites.len() as f64;
    Size { columns: x, rows: x, nonzeros: 4.0 * x }.check(Formulation::Igp, b.scope)?;
    let is_measured = b.scope.goal == Goal::Congestion;
    if is_measured && !instance.appliances.is_empty() && !sites.is_empty() {
        return Err(FormulationError::Unsuited(
            "the headroom is not linear in appliances; evaluate a plan instead".into(),
        ));
    }
    let footprints =
        Footprints::new(instance, b.variant.survive, sites.clone(), is_measured, &|| {
            b.poll().is_err()
        });
    let footprints = footprints.ok_or(FormulationError::Stopped)?;
    let [rows, nonzeros] = footprints.size().map(|count| (count * footprints.demands.len()) as f64);
    Size { columns: x, rows: x + rows, nonzeros: 4.0 * x + nonzeros }
        .check(Formulation::Igp, b.scope)?;

    let siting = if b.scope.extensible {
        Siting::build(b, instance.router_ids(), |_| instance.object_ids())?
    } else {
        let (scope, mut is_asked) = (b.scope, vec![false; instance.objects.len()]);
        instance
            .consumers
            .iter()
            .flat_map(|it| &it.demand)
            .for_each(|it| is_asked[it.0.index()] = true);
        let useful =
            instance.object_ids().filter(|&it| is_asked[it.index()] && instance[it].is_cacheable);
        Siting::build(b, sites, |site| {
            useful.clone().filter(move |&it| scope.may_store(instance, site, it))
        })?
    };
    let streams = vec![None; footprints.prices.len()];
    let mut columns = Columns {
        footprints,
        demands: Vec::new(),
        streams,
        loads: Vec::new(),
        rate_unit: b.rate_unit,
    };
    columns.add_shares(b)?;
    columns.steering_limit(b)?;
    if b.scope.placement.is_none() {
        columns.share_needs_copy(b, &siting)?;
    }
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
    fn add_shares(&mut self, b: &mut Builder) -> Result {
        let (instance, footprints) = (b.instance, &self.footprints);
        for consumer in instance.consumer_ids() {
            for &(object, rate) in &instance[consumer].demand {
                let Some(client) = footprints.client_with(instance, consumer, object) else {
                    continue;
                };
                let mut x = Vec::new();
                for (stream, &site) in (footprints.stream(client, Some(0))..).zip(&footprints.sites)
                {
                    if footprints.prices[stream].is_finite()
                        && b.scope.may_store(instance, site, object)
                    {
                        x.push((
                            b.column("x", (consumer, site, object), Domain::continuous(0.0, 1.0))?,
                            site,
                            stream,
                        ));
                    }
                }
                self.demands.push(Demand { consumer, object, rate, x });
            }
        }
        Ok(())
    }

    /// No more than all of a demand is steered.
    fn steering_limit(&self, b: &mut Builder) -> Result {
        for it in self.demands.iter().filter(|demand| demand.x.len() > 1) {
            b.row(
                "steering_limit",
                (it.consumer, it.object),
                sum(it.x.iter().map(|x| x.0)).at_most(1.0),
            )?;
        }
        Ok(())
    }

    /// A cache serves only what it stores.
    fn share_needs_copy(&self, b: &mut Builder, siting: &Siting) -> Result {
        for &Demand { consumer, object, ref x, .. } in &self.demands {
            for &(x, site, _) in x {
                b.row(
                    "share_needs_copy",
                    (consumer, site, object),
                    x.at_most(sum(siting.stored(site, object))),
                )?;
            }
        }
        Ok(())
    }

    /// Shares add up to a stream, so that the rows of the cases need not list each object.
    fn steered_rate(&mut self, b: &mut Builder) -> Result {
        let mut rates = vec![Expr::default(); self.streams.len()];
        for demand in &self.demands {
            demand
                .x
                .iter()
                .for_each(|&(x, _, stream)| rates[stream] += (x, demand.rate / b.rate_unit));
        }
        for (stream, rate) in rates.into_iter().enumerate().filter(|it| !it.1.is_constant()) {
            let &Client::Demand(consumer, like, _) = self.footprints.client_of(stream) else {
                continue;
            };
            let indices =
                (consumer, self.footprints.sites[stream % self.footprints.sources()], like);
            let y = b.column("y", indices, Domain::NON_NEGATIVE)?;
            self.add_stream(b, stream, y);
            b.row("steered_rate", indices, y.equals(rate))?;
        }
        Ok(())
    }

    /// What is not steered comes from the nearest producers.
    fn demand_is_met(&mut self, b: &mut Builder) -> Result {
        for client in 0..self.footprints.clients.len() {
            let Client::Demand(consumer, like, rate) = self.footprints.clients[client] else {
                continue;
            };
            let [first, last] = [Some(0), None].map(|site| self.footprints.stream(client, site));
            let z = b.column("z", (consumer, like), Domain::NON_NEGATIVE)?;
            self.add_stream(b, last, z);
            let all = sum(self.streams[first..=last].iter().flatten().copied());
            b.row("demand_is_met", (consumer, like), all.equals(rate / b.rate_unit))?;
        }
        Ok(())
    }

    fn add_stream(&mut self, b: &mut Builder, stream: usize, col: Col) {
        b.charge(&[Goal::Cost], col, self.footprints.prices[stream] * b.rate_unit);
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
            self.loads.push((f, intact));
        }
        Ok(())
    }

    /// At every peak a cache keeps to its limit. No failure adds to what it serves.
    fn serving_limit(&self, b: &mut Builder, rates: &Rates, siting: &Siting) -> Result {
        let footprints = &self.footprints;
        for (site, &router) in footprints.sites.iter().enumerate() {
            let streams =
                (0..footprints.clients.len()).map(|client| footprints.stream(client, Some(site)));
            let terms: Vec<_> = streams.map(|stream| (stream as u32, 1.0)).collect();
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
        let mut steered = FxHashMap::<_, Vec<_>>::default();
        for &Demand { consumer, object, ref x, .. } in &self.demands {
            let shares = x.iter().map(|&(x, site, _)| (site, point[x.index()]));
            let shares =
                shares.filter(|&(site, share)| share > NOISE && placement.stores(site, object));
            let total: f64 = shares.clone().map(|it| it.1).sum();
            let whole = if total > 1.0 - NOISE { total } else { 1.0 };
            shares.for_each(|(site, share)| {
                steered.entry((consumer, site)).or_default().push((object, share / whole))
            });
        }
        let steering = steered
            .into_iter()
            .map(|((consumer, site), shares)| Steer::new(consumer, site, shares));
        Ok(Design::steered(instance, variant.survive, placement, steering.collect()))
    }

    fn add_design(&self, _: &Instance, design: &Design, point: &mut [f64]) -> Option<()> {
        let mut rates = vec![0.0; self.streams.len()];
        for steer in &design.steered.as_ref()?.steering {
            for &(object, share) in &steer.objects {
                let at = self
                    .demands
                    .binary_search_by_key(&(steer.consumer, object), |it| (it.consumer, it.object));
                let Ok(demand) = at.map(|at| &self.demands[at]) else { continue };
                let &(x, _, stream) = demand.x.iter().find(|x| x.1 == steer.cache)?;
                point[x.index()] = share;
                rates[stream] += share * demand.rate;
            }
        }
        for (client, rates) in
            self.footprints.clients.iter().zip(rates.chunks_mut(self.footprints.sources()))
        {
            rates[rates.len() - 1] = (client.rate() - rates.iter().sum::<f64>()).max(0.0);
        }
        for (col, rate) in self.streams.iter().zip(rates) {
            col.iter().for_each(|col| point[col.index()] = rate / self.rate_unit);
        }
        self.loads.iter().for_each(|(f, load)| point[f.index()] = load.value(point));
        Some(())
    }
}
