//! Relief inequalities, of the family of residual capacity (Magnanti, Mirchandani and Vachani, 1993;
//! Atamtürk, 2002).
//!
//! In some case an arc lacks a *deficit* if some clients put all their load on it, and the others the
//! least that they can. What each source takes off that is its *relief*, which for a site is at most its
//! *reach* if it is open. So for any set `T` of sites
//!
//! ```text
//! upgrade  +  sum over T of min(reach, deficit) * open  +  sum over the others of relief  >=  deficit
//! ```
//!
//! The relaxation would get just the deficit from a fraction of a site. It would also hedge the failure
//! of a cache with fractions of several, where `k` whole ones can rely on only `k - 1` of them. Where
//! capacity comes in modules, the deficit and what each whole thing gives are [rounded](Rounding).

use icnplan_icn::internal::Terms;

use super::rounding::Rounding;
use super::{Cut, Point};
use crate::planner::carriage::igp::{Igp, Row, Subject};
use crate::planner::problem::Problem;
use crate::planner::tolerance;

/// One row, as a deficit and the reliefs.
struct Shortage<'a> {
    problem: &'a Problem<'a>,
    igp: &'a Igp,
    point: Point<'a>,
    arc: usize,
    /// Those whose load on it depends on the steering, the least relieved at the point first.
    clients: Vec<Client>,
    /// The deficit with the least load of all.
    least: f64,
}

struct Client {
    position: usize,
    /// All its load, less the least.
    span: f64,
    /// By source: what a unit of rate relieves.
    reliefs: Vec<f64>,
    relieved: f64,
}

/// The first few clients with all their load.
struct Tally {
    clients: usize,
    deficit: f64,
    /// By source: at most, and at the point.
    reaches: Vec<f64>,
    reliefs: Vec<f64>,
}

/// For each arc of these rows, the inequality that the point breaks most, if that is enough.
pub(super) fn broken(problem: &Problem, igp: &Igp, rows: &[Row], point: Point) -> Vec<Cut> {
    let mut best: Vec<Option<(f64, Cut)>> = vec![None; igp.footprints.arcs.len()];
    let mut intact: Vec<_> = rows
        .iter()
        .filter(|_| problem.variant.survive.caches)
        .map(|row| row.with_no_failure())
        .collect();
    intact.sort_unstable();
    intact.dedup();
    for (row, is_hedged) in
        rows.iter().map(|&row| (row, false)).chain(intact.into_iter().map(|row| (row, true)))
    {
        let (Subject::Arc(position), Some(arc)) = (row.subject, igp.arc(row)) else { continue };
        let to_beat = best[position].as_ref().map_or(problem.settings.broken_relief, |it| it.0);
        let mut needs = igp.needs(row, is_hedged);
        igp.fold_misses(&mut needs);
        let shortage = Shortage::new(problem, igp, point, arc, &needs, is_hedged);
        best[position] = shortage.most_broken(to_beat, is_hedged).or(best[position].take());
    }
    best.into_iter().flatten().map(|it| it.1).collect()
}

impl<'a> Shortage<'a> {
    /// `needs` are by stream. Those with no failure stand for all failures of caches if it `is_hedged`.
    fn new(
        problem: &'a Problem,
        igp: &'a Igp,
        point: Point<'a>,
        arc: usize,
        needs: &[f64],
        is_hedged: bool,
    ) -> Self {
        let (footprints, mut clients, mut load) = (&igp.footprints, Vec::new(), 0.0);
        let streams =
            needs.chunks(footprints.sources()).zip(footprints.prices.chunks(footprints.sources()));
        for (position, ((needs, prices), client)) in streams.zip(&footprints.clients).enumerate() {
            let unsteered = needs[needs.len() - 1];
            let possible = needs.iter().zip(prices).filter(|it| it.1.is_finite()).map(|it| *it.0);
            let (least, most) = possible.fold((unsteered, unsteered), |(least, most), need| {
                (need.min(least), need.max(most))
            });
            // What a failed cache had comes from the producers, so those must bring no relief.
            let all =
                if unsteered > least + tolerance::DUST || is_hedged { unsteered } else { most };
            load += least * client.rate();
            if all > least + tolerance::DUST && client.rate() > 0.0 {
                let relief = |(need, price): (&f64, &f64)| {
                    if price.is_finite() { (all - need).max(0.0) } else { 0.0 }
                };
                let reliefs: Vec<_> = needs.iter().zip(prices).map(relief).collect();
                let rates = &point.streams[footprints.stream(position, Some(0))..];
                let relieved = reliefs.iter().zip(rates).map(|(relief, rate)| relief * rate).sum();
                clients.push(Client {
                    position,
                    span: (all - least) * client.rate(),
                    reliefs,
                    relieved,
                });
            }
        }
        clients.sort_by(|one, other| {
            (one.relieved / one.span).total_cmp(&(other.relieved / other.span))
        });
        let margin =
            tolerance::CUT_VIOLATION * (load + clients.iter().map(|it| it.span).sum::<f64>());
        Self {
            problem,
            igp,
            point,
            arc,
            clients,
            least: load - margin - problem.capacities.amounts[arc],
        }
    }

    /// How far it is broken counts in last steps, as each of those stands for a whole one.
    fn most_broken(&self, mut to_beat: f64, is_hedged: bool) -> Option<(f64, Cut)> {
        let (sources, settings, mut best) =
            (self.igp.footprints.sources(), self.problem.settings, None);
        let mut tally = Tally {
            clients: 0,
            deficit: self.least,
            reaches: vec![0.0; sources],
            reliefs: vec![0.0; sources],
        };
        let modules = self.problem.capacities.purchases[self.arc]
            .iter()
            .filter(|it| it.0 != self.arc)
            .map(|it| it.1);
        loop {
            let deficit = tally.deficit;
            for step in modules
                .clone()
                .filter(|&step| step < deficit)
                .chain((deficit > 0.0).then_some(deficit))
            {
                let rounding = Rounding::new(deficit, step);
                let bought: f64 =
                    self.purchases(rounding).map(|(it, by)| by * self.point.purchases[it]).sum();
                if rounding.whole - bought <= to_beat * rounding.last
                    || rounding.last < settings.least_last_step * step
                {
                    continue;
                }
                let (sites, spared) = if is_hedged {
                    self.with_a_cache_down(&tally, rounding)
                } else {
                    self.site_by_site(&tally, rounding)
                };
                let broken = (rounding.whole - bought - tally.reliefs.iter().sum::<f64>() + spared)
                    / rounding.last;
                // Else it says no more than its row.
                let is_new = !sites.is_empty()
                    || !self
                        .purchases(rounding)
                        .eq(self.problem.capacities.purchases[self.arc].iter().copied());
                if broken > to_beat && is_new {
                    (to_beat, best) = (broken, Some((tally.clients, sites, rounding)));
                }
            }
            let Some(client) = self.clients.get(tally.clients) else { break };
            self.count(client, &mut tally);
        }
        best.map(|(clients, sites, rounding)| {
            (to_beat, self.inequality(&self.clients[..clients], sites, rounding))
        })
    }

    fn count(&self, client: &Client, tally: &mut Tally) {
        let (footprints, Tally { reaches, reliefs, .. }) = (&self.igp.footprints, &mut *tally);
        let (rate, rates) = (
            footprints.clients[client.position].rate(),
            &self.point.streams[footprints.stream(client.position, Some(0))..],
        );
        for (source, relief) in client.reliefs.iter().enumerate() {
            reaches[source] += relief * rate;
            reliefs[source] += relief * rates[source];
        }
        (tally.clients, tally.deficit) = (tally.clients + 1, tally.deficit + client.span);
    }

    fn purchases(&self, rounding: Rounding) -> impl Iterator<Item = (usize, f64)> {
        let rounded = move |&(it, adds): &(usize, f64)| {
            (it, if it == self.arc { adds } else { rounding.of(adds) })
        };
        self.problem.capacities.purchases[self.arc].iter().map(rounded)
    }

    /// The sites of `T` with their coefficients, and how much less than their reliefs they count for.
    fn site_by_site(&self, tally: &Tally, rounding: Rounding) -> (Vec<(usize, f64)>, f64) {
        let (mut sites, mut spared) = (Vec::new(), 0.0);
        for (site, &open) in
            self.point.sites.iter().enumerate().filter(|it| tally.reaches[it.0] > rounding.last)
        {
            let (counted, relief) = (rounding.of(tally.reaches[site]), tally.reliefs[site]);
            // A site that is not in use yet would be the relaxation's next way out.
            if relief > counted * open || open < self.problem.settings.possible {
                sites.push((site, counted));
                spared += relief - counted * open;
            }
        }
        (sites, spared)
    }

    /// The same, where `T` grows by the sites that relieve most for how open they are.
    fn with_a_cache_down(&self, tally: &Tally, rounding: Rounding) -> (Vec<(usize, f64)>, f64) {
        let density = |&site: &usize| {
            tally.reliefs[site] / (self.point.sites[site] + self.problem.settings.possible)
        };
        let mut sites: Vec<_> =
            (0..self.point.sites.len()).filter(|&site| tally.reaches[site] > 0.0).collect();
        sites.sort_by(|one, other| density(other).total_cmp(&density(one)));
        let (mut reach, mut open, mut relief, mut best) = (0.0, 0.0, 0.0, (0, 0.0, 0.0));
        for (count, &site) in (1..).zip(&sites) {
            reach = (reach + tally.reaches[site]).min(tally.deficit - self.least);
            (open, relief) = (open + self.point.sites[site], relief + tally.reliefs[site]);
            // From some number on, all of them together count for no more than the deficit.
            let mut each: f64 = 0.0;
            for number in (2..=count).map(|it| it as f64) {
                each = each.max(rounding.of(reach * (number - 1.0) / number) / number);
                if each * number >= rounding.whole {
                    break;
                }
            }
            if relief - each * open >= best.2 {
                best = (count, each, relief - each * open);
            }
        }
        (sites[..best.0].iter().map(|&site| (site, best.1)).collect(), best.2)
    }

    /// A source's relief is written as the load of all other sources, so that no price falls.
    fn inequality(
        &self,
        clients: &[Client],
        mut sites: Vec<(usize, f64)>,
        rounding: Rounding,
    ) -> Cut {
        let (footprints, mut streams, mut amount) =
            (&self.igp.footprints, Terms::new(), -rounding.whole);
        let mut clients = Vec::from_iter(clients);
        clients.sort_by_key(|it| it.position);
        sites.sort_by_key(|it| it.0);
        for client in clients {
            let mut reliefs = client.reliefs.clone();
            sites.iter().for_each(|it| reliefs[it.0] = 0.0);
            let top = reliefs.iter().copied().fold(0.0, f64::max);
            let loads = (footprints.stream(client.position, Some(0)) as u32..)
                .zip(reliefs.iter().map(|it| top - it));
            streams.extend(loads.filter(|it| it.1 > 0.0));
            amount += top * footprints.clients[client.position].rate();
        }
        Cut {
            streams,
            sites,
            purchases: self.purchases(rounding).collect(),
            amount,
            size: rounding.whole,
            arc: self.arc,
        }
    }
}
