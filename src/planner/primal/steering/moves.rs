//! The changes to a steering that the annealing tries. The relaxation's prices say which are likely.

use icnplan_icn::Node;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::bands::{SLICES, Slices, each};
use super::state::{Source, State};
use crate::planner::tolerance;

pub(super) struct Mover<'a> {
    pub(super) state: State<'a>,
    pub(super) random: ChaCha8Rng,
    /// By stream.
    pub(super) prices: Vec<f64>,
    open: Vec<usize>,
    /// By client: the open sites that reach it, the cheapest first.
    ranked: Vec<Vec<usize>>,
    /// By site: those that are a link away.
    neighbours: Vec<Vec<usize>>,
}

impl<'a> Mover<'a> {
    pub(super) fn new(state: State<'a>) -> Self {
        let (instance, sites) = (state.problem.instance, &state.igp.footprints.sites);
        let site = |node| {
            if let Node::Router(router) = node { sites.binary_search(&router).ok() } else { None }
        };
        let around = |&router: &_| {
            instance.arcs_from(router).iter().filter_map(|&arc| site(instance[arc].to)).collect()
        };
        let (neighbours, (prices, open, ranked)) =
            (sites.iter().map(around).collect(), Default::default());
        Self { state, random: ChaCha8Rng::seed_from_u64(1), prices, open, ranked, neighbours }
    }

    /// Takes in a change of the open sites, or of the prices.
    pub(super) fn rank(&mut self) {
        let is_open = &self.state.choices.is_open;
        self.open = (0..is_open.len()).filter(|&site| is_open[site]).collect();
        let ranked = |client: usize| {
            let price = |&site: &usize| self.price(client, Some(site));
            let mut sites: Vec<_> =
                self.open.iter().copied().filter(|site| price(site).is_finite()).collect();
            sites.sort_by(|one, other| price(one).total_cmp(&price(other)));
            sites
        };
        self.ranked = (0..self.state.bands.clients.len()).map(ranked).collect();
    }

    /// Tries one change, and keeps it if it adds less than this to the cost.
    pub(super) fn step(&mut self, allowed: f64) {
        let [of_sites, of_bands] = self.state.problem.settings.annealing.move_shares;
        let draw = self.random.random::<f64>();
        let made = if draw < of_sites {
            self.change_sites()
        } else if draw < of_sites + of_bands && self.state.problem.variant.learns() {
            self.change_size()
        } else if draw < of_sites + of_bands {
            self.change_bands()
        } else {
            self.steer()
        };
        self.state.links.work += 60;
        if made.is_none() {
            self.state.take_back();
        } else if self.state.settle(allowed) && draw < of_sites {
            self.rank();
        }
    }

    /// Where it costs nothing, a client does without a site, or takes all of a band from it. That leaves
    /// fewer lines to deploy, and whole shares.
    pub(super) fn tidy(&mut self) {
        let (allowed, clients) =
            (tolerance::DUST * self.state.cost, self.state.bands.clients.len());
        for client in 0..clients {
            let (kind, sites) =
                (self.state.bands.clients[client].kind, self.ranked[client].clone());
            for (rank, &site) in sites.iter().enumerate().rev() {
                for to in [None].into_iter().chain(sites[..rank].iter().map(|&it| Some(it))) {
                    let held = self.state.steered(client, site);
                    self.state.transfer(client, Some(site), to, held & self.state.stored(to, kind));
                    self.state.settle(allowed);
                }
                let unsteered =
                    sites.iter().fold(self.state.bands.clients[client].asked, |left, &it| {
                        left & !self.state.steered(client, it)
                    });
                let (bands, _) =
                    self.state.bands.kinds[kind].whole(self.state.steered(client, site));
                self.state.transfer(client, None, Some(site), unsteered & bands);
                self.state.settle(allowed);
            }
        }
    }

    /// Sends some of a client's slices to another source that has them. Another client may make room.
    fn steer(&mut self) -> Option<()> {
        let client = self.below(self.state.bands.clients.len())?;
        let (kind, slice) = (
            self.state.bands.clients[client].kind,
            self.one_of(self.state.bands.clients[client].asked)?,
        );
        let (from, held) = self.source_of(client, slice);
        let to = self.other_holder(client, from, 1 << slice)?;
        let slices = held & self.state.stored(to, kind) & self.around(slice);
        let rate = self.state.transfer(client, from, to, slices);
        if let Some(site) =
            to.filter(|_| self.random.random_bool(self.state.problem.settings.annealing.exchanges))
        {
            self.make_room(site, client, rate, from);
        }
        Some(())
    }

    /// Sends about this rate of another client's away from a site, perhaps to `freed`.
    fn make_room(&mut self, site: usize, newcomer: usize, rate: f64, freed: Source) -> Option<()> {
        let (clients, first) =
            (self.state.bands.clients.len(), self.below(self.state.bands.clients.len())?);
        let client = (first..clients)
            .chain(0..first)
            .find(|&it| it != newcomer && self.state.steered(it, site) != 0)?;
        let held = self.state.steered(client, site);
        let slice = self.one_of(held)?;
        let to = if self.random.random() {
            freed
        } else {
            self.other_holder(client, Some(site), 1 << slice)?
        };
        let terms = &self.state.bands.clients[client];
        let (movable, mut slices, mut left) = (held & self.state.stored(to, terms.kind), 0, rate);
        for next in each(movable.rotate_right(slice as u32)).map(|it| 1 << ((it + slice) % SLICES))
        {
            if terms.rate(next) < 2.0 * left {
                (slices, left) = (slices | next, left - terms.rate(next));
            }
        }
        self.state.transfer(client, Some(site), to, slices);
        Some(())
    }

    /// A site takes on a band, gives one up, does both, or hands one to another.
    fn change_bands(&mut self) -> Option<()> {
        let (site, client) = (self.any_open()?, self.below(self.state.bands.clients.len())?);
        let kind = self.state.bands.clients[client].kind;
        let stored = self.state.stored(Some(site), kind);
        let [gained, lost] = [(!stored, true), (stored, false)].map(|(slices, is_densest)| {
            let edge =
                if is_densest { slices.trailing_zeros() } else { slices.checked_ilog2()? } as usize;
            let any = self.one_of(slices)?;
            Some(
                self.state.bands.kinds[kind]
                    .band(if self.random.random() { edge } else { any })
                    .slices,
            )
        });
        match self.below(4)? {
            0 => self.attract(site, kind, gained?),
            1 => self.evict(site, kind, lost?, None),
            2 => {
                self.evict(site, kind, lost?, None);
                self.attract(site, kind, gained?);
            }
            _ => {
                let heir = self.any_open()?;
                self.evict(site, kind, lost?, Some(heir));
            }
        }
        Some(())
    }

    /// A cache that learns takes another size, draws clients, sheds a share of them all, or both.
    fn change_size(&mut self) -> Option<()> {
        let (site, share) = (self.any_open()?, Slices::MAX >> self.below(SLICES)?);
        let (point, points) = (self.state.choices.points[site], self.state.curves[site].len());
        let next = [point + 1, point.wrapping_sub(1), self.below(points)?, point][self.below(4)?];
        if next != point {
            self.state.resize(site, Some(next).filter(|&next| next < points)?);
        }
        match self.below(if next == point { 3 } else { 6 })? {
            0 => self.attract(site, 0, Slices::MAX),
            1 => self.attract(site, 0, share),
            2 => self.evict(site, 0, share, None),
            _ => {}
        }
        Some(())
    }

    /// Opens a site, closes one, or moves one, within the rules.
    fn change_sites(&mut self) -> Option<()> {
        let problem = self.state.problem;
        let (site, any) = (self.below(problem.sites.len())?, self.any_open());
        let (closed, opened) = match self.below(3)? {
            0 => (any, None),
            1 => (None, Some(site)),
            _ => {
                let neighbour = self
                    .below(self.neighbours[any?].len())
                    .map(|at| self.neighbours[any.unwrap_or(0)][at]);
                (any, neighbour.or(Some(site)))
            }
        };
        let opened = opened.filter(|&site| !self.state.choices.is_open[site]);
        closed.into_iter().chain(opened).for_each(|site| self.state.flip(site));
        let is_open = &self.state.choices.is_open;
        (closed.is_none_or(|site| !problem.sites[site].is_required)
            && problem.rules.allow(is_open))
        .then_some(())?;
        let mut densest = Slices::MAX >> self.below(SLICES)?;
        if let Some(site) = opened.filter(|_| problem.variant.learns()) {
            // It takes the size of the one that it replaces, or any.
            let (curve, replaced) =
                (self.state.curves[site], closed.and_then(|it| self.state.point(it)));
            let point = match replaced {
                Some(it) => curve
                    .partition_point(|own| own.storage < it.storage)
                    .min(curve.len().checked_sub(1)?),
                None => self.below(curve.len())?,
            };
            self.state.resize(site, point);
            densest |= if self.random.random() { Slices::MAX } else { 0 };
        }
        for kind in 0..self.state.bands.kinds.len() {
            match (closed, opened) {
                (Some(site), _) => self.evict(site, kind, Slices::MAX, opened),
                (None, Some(site)) => self.attract(site, kind, densest),
                (None, None) => {}
            }
        }
        Some(())
    }

    /// The clients take these slices from a site: its own clients, or those that it is cheaper for.
    pub(super) fn attract(&mut self, site: usize, kind: usize, slices: Slices) {
        let keeps_own = self.open.contains(&site) && self.random.random();
        let margin = libm::exp(
            self.state.problem.settings.annealing.noise * self.random.random_range(-1.0..1.0),
        );
        for client in self.state.bands.kinds[kind].clients.clone() {
            let mut left = slices & self.state.bands.clients[client].asked;
            if keeps_own && self.state.steered(client, site) == 0 {
                continue;
            }
            while left != 0 {
                let (from, held) = self.source_of(client, left.trailing_zeros() as usize);
                if self.price(client, Some(site)) * margin < self.price(client, from) {
                    self.state.transfer(client, from, Some(site), left & held);
                }
                left &= !held;
            }
        }
    }

    /// The clients of a site take these slices from its heir, or else from the cheapest that has them.
    fn evict(&mut self, site: usize, kind: usize, slices: Slices, heir: Source) {
        for client in self.state.bands.kinds[kind].clients.clone() {
            let mut left = slices & self.state.steered(client, site);
            for rank in (0..self.ranked[client].len()).filter(|_| heir.is_none()) {
                let to = Some(self.ranked[client][rank]);
                if left == 0 || self.price(client, to) >= self.price(client, None) {
                    break;
                }
                let taken = if to == Some(site) { 0 } else { left & self.state.stored(to, kind) };
                self.state.transfer(client, Some(site), to, taken);
                left &= !taken;
            }
            self.state.transfer(client, Some(site), heir, left);
        }
    }

    /// Where a client gets a slice, and all that it gets there.
    fn source_of(&self, client: usize, slice: usize) -> (Source, Slices) {
        let mut unsteered = self.state.bands.clients[client].asked;
        for &site in &self.ranked[client] {
            let held = self.state.steered(client, site);
            if held >> slice & 1 == 1 {
                return (Some(site), held);
            }
            unsteered &= !held;
        }
        (None, unsteered)
    }

    /// Another source that has a slice. The cheaper it is, the likelier.
    fn other_holder(&mut self, client: usize, than: Source, slice: Slices) -> Option<Source> {
        let kind = self.state.bands.clients[client].kind;
        let passing_over = self.state.problem.settings.annealing.passing_over;
        let sources = self.ranked[client].iter().map(|&site| Some(site)).chain([None]);
        let mut holders =
            sources.filter(|&it| it != than && self.state.stored(it, kind) & slice != 0);
        holders.find(|_| !self.random.random_bool(passing_over))
    }

    /// Some slices about this one: a run of any length, or every other one of that.
    fn around(&mut self, slice: usize) -> Slices {
        let length = 1 << self.random.random_range(0..=SLICES.ilog2());
        let run = Slices::MAX >> (SLICES - length)
            << slice.saturating_sub(length / 2).min(SLICES - length);
        if self.random.random() { run } else { run & self.random.random::<Slices>() | 1 << slice }
    }

    #[inline]
    fn price(&self, client: usize, source: Source) -> f64 {
        let fetching = self.state.misses(client, source).map_or(0.0, |it| it.1 * self.prices[it.0]);
        self.prices[self.state.stream(client, source)] + fetching
    }

    fn any_open(&mut self) -> Option<usize> {
        self.below(self.open.len()).map(|at| self.open[at])
    }

    fn one_of(&mut self, slices: Slices) -> Option<usize> {
        let start = self.random.random_range(0..Slices::BITS);
        each(slices.rotate_right(start)).next().map(|slice| (slice + start as usize) % SLICES)
    }

    fn below(&mut self, count: usize) -> Option<usize> {
        (count > 0).then(|| self.random.random_range(0..count as u32) as usize)
    }
}
