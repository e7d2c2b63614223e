//! Objects in bands, which a site stores whole, and each client's demand in slices of those.
//!
//! Objects of one kind have the same producers. A kind has a slice for each bit of a word, so that a
//! set of slices is a mask, and the densest band has the lowest bits. Where caches learn there is one
//! kind, with one band.

use std::ops::Range;

use icnplan_icn::ObjectId;

use crate::planner::carriage::Igp;
use crate::planner::problem::Problem;

pub(super) type Slices = u64;
pub(super) const SLICES: usize = Slices::BITS as usize;

pub(super) struct Bands {
    pub(super) kinds: Vec<Kind>,
    /// Those that a cache may serve, kind by kind.
    pub(super) clients: Vec<Client>,
}

pub(super) struct Kind {
    pub(super) bands: Vec<Band>,
    pub(super) clients: Range<usize>,
    /// By slice.
    band_of: [u8; SLICES],
}

pub(super) struct Band {
    pub(super) objects: Vec<ObjectId>,
    pub(super) slices: Slices,
    size: f64,
}

pub(super) struct Client {
    /// Its position among the footprints' clients.
    pub(super) position: usize,
    pub(super) kind: usize,
    /// The slices that it asks anything of.
    pub(super) asked: Slices,
    rates: [f64; SLICES],
}

/// The slices in a set, lowest first.
#[inline]
pub(super) fn each(mut slices: Slices) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (slices != 0).then(|| slices.trailing_zeros() as usize);
        slices &= slices.wrapping_sub(1);
        lowest
    })
}

impl Bands {
    pub(super) fn new(problem: &Problem, igp: &Igp) -> Self {
        let (instance, demand) = (problem.instance, &problem.demand);
        if problem.variant.learns() {
            return Self::pooled(igp);
        }
        let rooms = problem.sites.iter().map(|site| site.storage);
        let largest = rooms.clone().fold(0.0, f64::max);
        let room =
            rooms.sum::<f64>().min(problem.budget.max(f64::MIN_POSITIVE) / problem.storage_price);
        let origins = |tile: &crate::planner::demand::Tile| instance.origins(tile.objects[0]);
        let cacheable: Vec<_> =
            demand.tiles.iter().filter(|it| instance[it.objects[0]].is_cacheable).collect();
        let mut all = Self { kinds: Vec::new(), clients: Vec::new() };
        let mut band_of = vec![None; instance.objects.len()];
        for tiles in cacheable.chunk_by(|one, other| origins(one) == origins(other)) {
            let objects =
                tiles.iter().flat_map(|tile| tile.objects.iter().copied().zip(tile.rates.0));
            let bands =
                bands(problem, objects.filter(|it| instance[it.0].size <= largest).collect(), room);
            for (position, band) in bands.iter().enumerate() {
                band.objects
                    .iter()
                    .for_each(|it| band_of[it.index()] = Some((all.kinds.len(), position)));
            }
            let first = all.clients.len();
            for (client, &position) in demand.clients.iter().zip(&igp.clients) {
                if igp.footprints.clients[position].has(instance, tiles[0].objects[0]) {
                    let asked =
                        instance[client.consumer].demand.iter().filter_map(|&(object, rate)| {
                            band_of[object.index()]
                                .filter(|it| it.0 == all.kinds.len())
                                .map(|it| (it.1, rate))
                        });
                    all.clients.extend(Client::new(position, all.kinds.len(), &bands, asked));
                }
            }
            let band_of = std::array::from_fn(|slice| {
                bands.iter().position(|it| it.slices >> slice & 1 == 1).unwrap_or(0) as u8
            });
            all.kinds.push(Kind { bands, clients: first..all.clients.len(), band_of });
        }
        all
    }

    fn pooled(igp: &Igp) -> Self {
        let (footprints, band) =
            (&igp.footprints, Band { objects: Vec::new(), slices: Slices::MAX, size: 0.0 });
        let (bands, pooled) =
            (vec![band], (0..igp.clients.len()).filter(|&it| footprints.misses[it].is_some()));
        let client = |at: usize| {
            Client::new(at, 0, &bands, [(0, footprints.clients[at].rate())].into_iter())
        };
        let clients: Vec<_> = pooled.filter_map(client).collect();
        Self {
            kinds: vec![Kind { bands, clients: 0..clients.len(), band_of: [0; SLICES] }],
            clients,
        }
    }
}

/// The densest objects that fit in `room`, in bands that are alike in their shares of the rate and
/// the size together. The slices that are left go to the bands that have the most rate.
fn bands(problem: &Problem, mut objects: Vec<(ObjectId, f64)>, mut room: f64) -> Vec<Band> {
    let (size, most) =
        (|object: ObjectId| problem.instance[object].size, problem.settings.annealing.bands);
    objects.sort_by(|one, other| (other.1 / size(other.0)).total_cmp(&(one.1 / size(one.0))));
    if objects.len() > most {
        objects.retain(|it| {
            room -= size(it.0);
            room + size(it.0) >= 0.0
        });
    }
    let totals = objects
        .iter()
        .fold([f64::MIN_POSITIVE; 2], |[rate, all], it| [rate + it.1, all + size(it.0)]);
    let (mut bands, mut rates) = (Vec::<Band>::new(), Vec::new());
    let (mut left, mut wanted) = (2.0, 0.0);
    for (done, &(object, rate)) in objects.iter().enumerate() {
        let (weight, spare) = (rate / totals[0] + size(object) / totals[1], most - bands.len());
        if spare > 0 && (wanted < weight / 2.0 || objects.len() - done <= spare) {
            wanted = left / spare as f64;
            bands.push(Band { objects: Vec::new(), slices: 0, size: 0.0 });
            rates.push(0.0);
        }
        let last = bands.len() - 1;
        bands[last].objects.push(object);
        (bands[last].size, rates[last]) = (bands[last].size + size(object), rates[last] + rate);
        (left, wanted) = (left - weight, wanted - weight);
    }
    let mut counts = vec![1_u32; bands.len()];
    for _ in bands.len()..SLICES {
        let fullest = (0..bands.len()).max_by(|&a, &b| {
            (rates[a] / f64::from(counts[a])).total_cmp(&(rates[b] / f64::from(counts[b])))
        });
        fullest.into_iter().for_each(|band| counts[band] += 1);
    }
    let mut first = 0;
    for (band, count) in bands.iter_mut().zip(counts) {
        (band.slices, first) = (Slices::MAX >> (Slices::BITS - count) << first, first + count);
    }
    bands
}

impl Kind {
    /// The whole band that a slice is of.
    #[inline]
    pub(super) fn band(&self, slice: usize) -> &Band {
        &self.bands[usize::from(self.band_of[slice])]
    }

    /// The whole bands that some slices are of, and their size.
    #[inline]
    pub(super) fn whole(&self, mut slices: Slices) -> (Slices, f64) {
        let (mut whole, mut size) = (0, 0.0);
        while slices != 0 {
            let band = self.band(slices.trailing_zeros() as usize);
            (whole, size, slices) = (whole | band.slices, size + band.size, slices & !band.slices);
        }
        (whole, size)
    }
}

impl Client {
    /// `demand` is by band. `None` if it has none.
    fn new(
        position: usize,
        kind: usize,
        bands: &[Band],
        demand: impl Iterator<Item = (usize, f64)>,
    ) -> Option<Self> {
        let mut client = Self { position, kind, asked: 0, rates: [0.0; SLICES] };
        for (band, rate) in demand {
            let slices = bands[band].slices;
            each(slices)
                .for_each(|slice| client.rates[slice] += rate / f64::from(slices.count_ones()));
            client.asked |= slices;
        }
        (client.asked != 0).then_some(client)
    }

    #[inline]
    pub(super) fn rate(&self, slices: Slices) -> f64 {
        each(slices).fold(0.0, |rate, slice| rate + self.rates[slice])
    }
}
