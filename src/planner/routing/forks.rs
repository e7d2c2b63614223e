//! Where a blend breaks the one-arc rule, and the ways to mend that.

use std::collections::BTreeMap;

use super::master::Share;
use super::{Commodities, Routing};
use crate::planner::tolerance;

/// A node that cannot split, and that a client's traffic leaves by several arcs.
pub(crate) struct Fork {
    client: usize,
    node: usize,
    /// The arc that carries most, and the rate on the others.
    main: usize,
    rest: f64,
}

impl Routing {
    /// The largest first.
    pub(crate) fn forks(&self, commodities: &Commodities) -> Vec<Fork> {
        let Commodities { instance, network, may_split, .. } = commodities;
        let mut exits = BTreeMap::<_, BTreeMap<_, f64>>::new();
        let in_use = || {
            self.master.shares().filter(|it| it.weight > tolerance::DUST && !it.column.is_void())
        };
        let mut counts = vec![0; self.closed.len()];
        in_use().for_each(|share| counts[share.column.client] += 1);
        for Share { column, weight } in in_use().filter(|it| counts[it.column.client] > 1) {
            for &(arc, rate) in column.loads.iter().filter(|it| !network.is_outlet(it.0)) {
                let tail = instance.node_index(instance.arcs[arc].from);
                if !may_split[tail] {
                    *exits.entry((column.client, tail)).or_default().entry(arc).or_default() +=
                        weight * rate;
                }
            }
        }
        let fork = |((client, node), arcs): (_, BTreeMap<_, f64>)| {
            let (&main, most) = arcs.iter().max_by(|one, other| one.1.total_cmp(other.1))?;
            (arcs.len() > 1).then(|| Fork {
                client,
                node,
                main,
                rest: arcs.values().sum::<f64>() - most,
            })
        };
        let mut forks: Vec<_> = exits.into_iter().filter_map(fork).collect();
        forks.sort_by(|one, other| other.rest.total_cmp(&one.rest));
        forks
    }

    /// Its blend, in which a client with one of these forks keeps only its heaviest column.
    pub(crate) fn blend(&self, forks: &[Fork]) -> Vec<Share> {
        let mut blend: Vec<_> =
            self.master.shares().filter(|it| it.weight > tolerance::DUST).cloned().collect();
        blend.sort_by(|one, other| other.weight.total_cmp(&one.weight));
        let mut columns_left = vec![usize::MAX; self.closed.len()];
        forks.iter().for_each(|fork| columns_left[fork.client] = 1);
        for Share { column, .. } in blend.iter_mut().filter(|it| !it.column.is_void()) {
            match &mut columns_left[column.client] {
                0 => *column = column.voided().into(),
                left => *left -= 1,
            }
        }
        blend
    }

    /// The same where the traffic at each of these forks keeps to its main arc.
    pub(crate) fn following(&self, commodities: &Commodities, forks: &[Fork]) -> Self {
        let mut is_seen = vec![false; self.closed.len()];
        // Two forks of one client may ask for what no tree has.
        let first_of_each =
            forks.iter().filter(|it| !std::mem::replace(&mut is_seen[it.client], true));
        self.closing(first_of_each.flat_map(|fork| {
            let exits = commodities.network.outbound(commodities.instance, fork.node);
            exits.filter(|&arc| arc != fork.main).map(|arc| (fork.client, arc))
        }))
    }

    /// The same where it keeps off that arc.
    pub(crate) fn avoiding(&self, fork: &Fork) -> Self {
        self.closing([(fork.client, fork.main)].into_iter())
    }

    fn closing(&self, closures: impl Iterator<Item = (usize, usize)>) -> Self {
        let Self { mut master, mut closed } = self.clone();
        closures.for_each(|(client, arc)| closed[client].push(arc));
        master.void(|column| closed[column.client].iter().any(|&arc| column.uses(arc)));
        Self { master, closed }
    }
}
