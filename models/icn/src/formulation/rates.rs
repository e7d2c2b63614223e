//! The limits on rates that the formulations share: capacities with their upgrades, and what a
//! router serves. They give way when the goal is to measure how far they are from holding.

use icnplan_milp::{Col, Domain, Expr, Label, sum};

use super::builder::Builder;
use super::siting::Siting;
use super::{Goal, Result};
use crate::{ArcId, Design, Instance, Module, RouterId};

/// The columns `u` and `n`, and the one that measures congestion.
pub(super) struct Rates {
    upgrades: Vec<(ArcId, Col)>,
    /// By module, where it has one.
    modules: Vec<Option<Col>>,
    congestion: Option<Col>,
    rate_unit: f64,
    /// Whether the goal counts what capacity costs.
    buys: bool,
}

impl Rates {
    pub(super) fn new(b: &mut Builder) -> Result<Self> {
        let measured = b.scope.goal == Goal::Congestion;
        let congestion =
            measured.then(|| b.column("congestion", (), Domain::NON_NEGATIVE)).transpose()?;
        congestion.into_iter().for_each(|col| b.charge(&[Goal::Congestion], col, 1.0));
        Ok(Self {
            upgrades: Vec::new(),
            modules: vec![None; b.instance.modules.len()],
            congestion,
            rate_unit: b.rate_unit,
            buys: b.scope.goal == Goal::Cost,
        })
    }

    /// (7) An arc carries no more than its capacity and its upgrade. The load is in units of flow.
    pub(super) fn capacity(&mut self, b: &mut Builder, arc: ArcId, load: Expr) -> Result {
        let room = self.room(b, arc, b.capacity(arc))?;
        room.map_or(Ok(()), |room| b.row("capacity", arc, load.at_most(room)))
    }

    /// An arc's capacity, in units of flow, with what may be added to it. `None` for no limit.
    pub(super) fn room(
        &mut self,
        b: &mut Builder,
        arc: ArcId,
        capacity: f64,
    ) -> Result<Option<Expr>> {
        if capacity.is_infinite()
            || b.scope.goal != Goal::Cost && b.instance.limit(arc).is_infinite()
        {
            // The other goals do not count what an upgrade costs.
            return Ok(None);
        }
        let modules = self.modules(b, arc)?;
        Ok(Some(
            modules
                + match (b.scope.goal, b.instance[arc].upgrade_price) {
                    (_, Some(price)) => {
                        let u = b.column("u", arc, Domain::NON_NEGATIVE)?;
                        b.charge(&[Goal::Cost], u, price * b.rate_unit);
                        self.upgrades.push((arc, u));
                        capacity + u
                    }
                    (Goal::Cost | Goal::Spending | Goal::RackSpace, None) => Expr::from(capacity),
                    (Goal::Congestion, None) => capacity * sum(self.congestion),
                    (Goal::Overload, None) => {
                        let overload = b.column("overload", arc, Domain::NON_NEGATIVE)?;
                        b.charge(&[Goal::Overload], overload, b.rate_unit);
                        capacity + overload
                    }
                },
        ))
    }

    /// What the modules of an arc's link add to it.
    fn modules(&mut self, b: &mut Builder, arc: ArcId) -> Result<Expr> {
        let (instance, mut added) = (b.instance, Expr::default());
        for &position in
            instance.offer_of(arc).iter().flat_map(|&it| &instance.offers()[it].modules)
        {
            let Module { link: [one, other], capacity, price } = instance.modules[position];
            if self.modules[position].is_none() {
                let (size, enough) =
                    (b.label(&capacity.to_string()), (b.most_need / capacity).ceil());
                let n = b.column("n", (one, other, size), Domain::integer(0.0, enough))?;
                b.charge(&[Goal::Cost], n, price);
                self.modules[position] = Some(n);
            }
            added += sum(self.modules[position]) * (capacity / b.rate_unit);
        }
        Ok(added)
    }

    /// What was bought by the year before stays, even on an arc that can no longer be full.
    pub(super) fn keep(&mut self, b: &mut Builder, earlier: &Self) -> Result {
        let instance = b.instance;
        for &(arc, had) in &earlier.upgrades {
            if self.upgrades.iter().all(|it| it.0 != arc) {
                self.room(b, arc, 0.0)?;
            }
            let u = sum(self.upgrades.iter().filter(|it| it.0 == arc).map(|it| it.1));
            b.row("upgrade_stays", arc, u.at_least(had))?;
        }
        for offer in instance.offers() {
            for (position, had) in
                offer.modules.iter().filter_map(|&it| Some((it, earlier.modules[it]?)))
            {
                self.modules(b, offer.arcs[0])?;
                let Module { link: [one, other], capacity, .. } = instance.modules[position];
                let size = b.label(&capacity.to_string());
                b.row(
                    "module_stays",
                    (one, other, size),
                    sum(self.modules[position]).at_least(had),
                )?;
            }
        }
        Ok(())
    }

    /// The operator's limit on what each router serves from its copies.
    pub(super) fn serving_limits(
        &self,
        b: &mut Builder,
        siting: &Siting,
        served: impl Fn(RouterId) -> Expr,
    ) -> Result {
        let (instance, most) = (b.instance, b.total_demand);
        let mut limited =
            instance.router_ids().filter(|&router| instance[router].max_rate.is_some());
        limited.try_for_each(|router| {
            self.serving_limit(b, siting, (router, None), served(router), most)
        })
    }

    /// The same for one router at one demand, which comes to no more than `most`.
    pub(super) fn serving_limit(
        &self,
        b: &mut Builder,
        siting: &Siting,
        (router, peak): (RouterId, Option<Label>),
        served: Expr,
        most: f64,
    ) -> Result {
        let limit = b.instance[router].max_rate.map(|rate| rate / b.rate_unit);
        let can_bind = |&limit: &f64| limit < most || self.congestion.is_some();
        let Some(limit) = limit.filter(can_bind).filter(|_| !served.is_constant()) else {
            return Ok(());
        };
        let factor = sum(self.congestion.or(siting.migrated(router)));
        b.row("serving_limit", (router, peak), served.at_most(limit * factor))
    }

    /// `None` if it has no column for one of the design's modules.
    pub(super) fn add_upgrades(
        &self,
        instance: &Instance,
        design: &Design,
        point: &mut [f64],
    ) -> Option<()> {
        let (needs, added) = (design.needs(instance), design.units().map(|it| it.added(instance)));
        let kept = design.steered.as_ref().map_or(&[][..], |it| &it.kept.upgrades);
        for &(arc, u) in &self.upgrades {
            let capacity =
                instance[arc].capacity + added.as_ref().map_or(0.0, |it| it[arc.index()]);
            let kept = kept.get(arc.index()).copied().unwrap_or(0.0);
            point[u.index()] = (needs[arc.index()] - capacity).max(kept) / self.rate_unit;
        }
        let counts = self.modules.iter().zip(design.units().into_iter().flat_map(|it| &it.modules));
        counts
            .filter(|it| *it.1 > 0 && self.buys)
            .try_for_each(|(n, &count)| n.map(|n| point[n.index()] = count as f64))
    }

    /// By module: how many a point buys. `None` if the goal leaves that open.
    pub(super) fn module_counts(&self, point: &[f64]) -> Option<Vec<u64>> {
        let count = |n: &Option<Col>| n.map_or(0, |n| point[n.index()].round() as u64);
        self.buys.then(|| self.modules.iter().map(count).collect())
    }

    pub(super) fn upgrade_columns(&self) -> impl Iterator<Item = Col> {
        self.upgrades.iter().map(|&(_, u)| u).chain(self.modules.iter().flatten().copied())
    }
}
