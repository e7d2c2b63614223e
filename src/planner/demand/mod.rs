//! The demand, laid out for the inner loops.
//!
//! Objects that have the same producers go into tiles of [`WIDTH`]. A client has a row of rates for
//! each tile that it asks anything of, so memory follows the number of demands.

mod lanes;

use std::borrow::Cow;
use std::ops::Range;

use icnplan_icn::{Caching, ConsumerId, Instance, ObjectId, PathTree, ProducerId, Variant};

pub(crate) use self::lanes::{Lanes, Mask, WIDTH, lanes_in, vectorised};

/// Objects with no more consumers than this are tiled by who those are, which fills their rows.
const FEW_CONSUMERS: usize = 4;

/// In tiles. Blocks are smaller where there would be too few to share between threads.
const LARGEST_BLOCK: usize = 16;
const FEWEST_BLOCKS: usize = 12;

pub(crate) struct Demand {
    /// Of the objects that somebody asks for.
    pub(crate) tiles: Vec<Tile>,
    pub(crate) blocks: Vec<Block>,
    pub(crate) clients: Vec<Client>,
    pub(crate) row_count: usize,
    pub(crate) total: f64,
}

pub(crate) struct Tile {
    pub(crate) sizes: Lanes,
    /// What all consumers ask of each object.
    pub(crate) rates: Lanes,
    /// By lane. The last tile of some producers may have fewer than [`WIDTH`].
    pub(crate) objects: Vec<ObjectId>,
    pub(crate) rows: Vec<RowId>,
}

/// A consumer, or those of its demands that have the same [`Paths`].
pub(crate) struct Client {
    pub(crate) consumer: ConsumerId,
    /// The rate of all its demands together.
    pub(crate) demand: f64,
    /// The producer whose path it keeps, if it keeps one.
    pub(crate) producer: Option<ProducerId>,
    /// Where its rows start, among those of all clients end to end.
    pub(crate) first_row: usize,
    /// An object for each set of producers that it asks something of.
    pub(crate) origins: Vec<ObjectId>,
    pub(crate) rows: Vec<Row>,
    /// By row.
    pub(crate) rates: Vec<Lanes>,
}

/// What tells one consumer's demands apart, for how they are carried.
#[derive(Clone, Copy, PartialEq)]
enum Paths<'a> {
    Chosen,
    /// With on-path caching: that from this producer.
    Kept(ProducerId),
    /// Under an IGP: those from these producers, and whether those from caches too.
    Igp(&'a [ProducerId], bool),
}

#[derive(Clone, Copy)]
pub(crate) struct Row {
    pub(crate) tile: u32,
    /// A position in the client's `origins`.
    pub(crate) origin: u32,
}

/// Where a tile's row is kept.
#[derive(Clone, Copy)]
pub(crate) struct RowId {
    pub(crate) client: u32,
    pub(crate) row: u32,
    pub(crate) origin: u32,
}

/// Consecutive tiles, whose rows each client keeps side by side. A pass that takes a block at a
/// time reads memory in runs, and a client's distances once for all of them.
pub(crate) struct Block {
    pub(crate) tiles: Range<usize>,
    /// Each client that has rows here, with those rows.
    pub(crate) runs: Vec<(usize, Range<usize>)>,
}

fn blocks(tiles: usize, clients: &[Client]) -> Vec<Block> {
    let size = (tiles / FEWEST_BLOCKS).clamp(1, LARGEST_BLOCK);
    let block = |first: usize| Block { tiles: first..tiles.min(first + size), runs: Vec::new() };
    let mut blocks: Vec<_> = (0..tiles).step_by(size).map(block).collect();
    for (index, client) in clients.iter().enumerate() {
        let (mut first, block_of) = (0, |row: &Row| row.tile as usize / size);
        for run in client.rows.chunk_by(|one, other| block_of(one) == block_of(other)) {
            blocks[block_of(&run[0])].runs.push((index, first..first + run.len()));
            first += run.len();
        }
    }
    blocks
}

impl Demand {
    pub(crate) fn new(instance: &Instance, variant: Variant) -> Self {
        let (tiles, mut clients) = lay_out(instance, variant);
        let mut row_count = 0;
        for client in &mut clients {
            client.first_row = row_count;
            row_count += client.rows.len();
        }
        let (blocks, total) = (blocks(tiles.len(), &clients), instance.total_demand());
        Self { tiles, blocks, clients, row_count, total }
    }

    /// Cuts something that is kept for every row into each client's part.
    pub(crate) fn by_client<'a, T>(
        &self,
        mut rows: &'a mut [T],
    ) -> impl Iterator<Item = &'a mut [T]> {
        self.clients.iter().filter_map(move |client| rows.split_off_mut(..client.rows.len()))
    }

    /// The objects that somebody asks for, tile by tile.
    pub(crate) fn objects(&self) -> impl Iterator<Item = ObjectId> + Clone {
        self.tiles.iter().flat_map(|tile| tile.objects.iter().copied())
    }
}

/// What each consumer asks. Where caches learn, one cacheable object stands for them all.
fn demands(instance: &Instance, variant: Variant) -> Vec<Cow<'_, [(ObjectId, f64)]>> {
    let stand_in = instance.object_ids().find(|&it| variant.learns() && instance[it].is_cacheable);
    let all = instance.consumers.iter().map(|consumer| {
        let Some(stand_in) = stand_in else { return Cow::Borrowed(&consumer.demand[..]) };
        let (pooled, mut rest): (Vec<(ObjectId, f64)>, Vec<_>) =
            consumer.demand.iter().partition(|asked| instance[asked.0].is_cacheable);
        rest.extend(pooled.iter().map(|it| it.1).reduce(|a, b| a + b).map(|rate| (stand_in, rate)));
        Cow::Owned(rest)
    });
    all.collect()
}

fn lay_out(instance: &Instance, variant: Variant) -> (Vec<Tile>, Vec<Client>) {
    let demands = demands(instance, variant);
    let mut tiles = tiles(instance, &demands);
    let mut places = vec![(0, 0); instance.objects.len()];
    for (index, tile) in tiles.iter().enumerate() {
        (0..).zip(&tile.objects).for_each(|(lane, object)| places[object.index()] = (index, lane));
    }
    let mut clients = Vec::<Client>::with_capacity(instance.consumers.len());
    let mut rates = vec![None; tiles.len()];
    for consumer in instance.consumer_ids().filter(|&id| !instance[id].demand.is_empty()) {
        let mut asked = Vec::new();
        for &(object, rate) in &*demands[consumer.index()] {
            let (tile, lane) = places[object.index()];
            let row = rates[tile].get_or_insert_with(|| {
                asked.push(tile);
                [0.0; WIDTH]
            });
            row[lane] = rate;
        }
        asked.sort_unstable();
        let (first, mut known) = (clients.len(), Vec::new());
        let kept =
            (variant.caching == Caching::OnPath).then(|| PathTree::toward(instance, consumer));
        for tile in asked {
            let object = tiles[tile].objects[0];
            let producer = kept.as_ref().and_then(|paths| paths.nearest_origin(object));
            let paths = match variant.is_igp() {
                true => Paths::Igp(instance.origins(object), instance[object].is_cacheable),
                false => producer.map_or(Paths::Chosen, Paths::Kept),
            };
            let rank = known.iter().position(|&it| it == paths).unwrap_or_else(|| {
                known.push(paths);
                let (demand, first_row, origins, rows, rates) = Default::default();
                clients.push(Client {
                    consumer,
                    demand,
                    producer,
                    first_row,
                    origins,
                    rows,
                    rates,
                });
                clients.len() - 1 - first
            });
            let rates = Lanes(rates[tile].take().unwrap_or_default());
            let (row, origin) = clients[first + rank].add_row(instance, tile, object, rates);
            tiles[tile].rates += rates;
            tiles[tile].rows.push(RowId { client: (first + rank) as u32, row, origin });
        }
        clients[first..].iter_mut().for_each(|client| client.rates.shrink_to_fit());
    }
    (tiles, clients)
}

impl Client {
    /// Returns the positions of the row and of its producers.
    fn add_row(
        &mut self,
        instance: &Instance,
        tile: usize,
        object: ObjectId,
        rates: Lanes,
    ) -> (u32, u32) {
        let producers = |object: &ObjectId| instance.origins(*object);
        if self.origins.last().map(producers) != Some(producers(&object)) {
            self.origins.push(object);
        }
        let origin = self.origins.len() as u32 - 1;
        self.rows.push(Row { tile: tile as u32, origin });
        self.rates.push(rates);
        self.demand += rates.sum();
        (self.rows.len() as u32 - 1, origin)
    }
}

/// Alike objects share a tile, so that its lanes look at the same sites.
fn tiles(instance: &Instance, demands: &[Cow<[(ObjectId, f64)]>]) -> Vec<Tile> {
    #[derive(Clone, Default)]
    struct Interest {
        rate: f64,
        consumers: usize,
        first_consumers: [u32; FEW_CONSUMERS],
    }
    let mut interests = vec![Interest::default(); instance.objects.len()];
    for (number, demand) in (1..).zip(demands) {
        for &(object, rate) in &**demand {
            let interest = &mut interests[object.index()];
            if let Some(slot) = interest.first_consumers.get_mut(interest.consumers) {
                *slot = number;
            }
            (interest.rate, interest.consumers) = (interest.rate + rate, interest.consumers + 1);
        }
    }
    let mut objects: Vec<_> =
        instance.object_ids().filter(|object| interests[object.index()].consumers > 0).collect();
    let kind = |object| (instance.origins(object), instance[object].is_cacheable);
    objects.sort_by_cached_key(|&object| {
        let interest = &interests[object.index()];
        let few = (interest.consumers <= FEW_CONSUMERS).then_some(interest.first_consumers);
        let density = interest.rate / instance[object].size;
        (kind(object), few, std::cmp::Reverse(density.to_bits()))
    });
    let tile = |objects: &[ObjectId]| {
        let size = |lane| objects.get(lane).map_or(0.0, |&object: &ObjectId| instance[object].size);
        Tile {
            sizes: Lanes(std::array::from_fn(size)),
            rates: Lanes::ZERO,
            objects: objects.to_vec(),
            rows: Vec::new(),
        }
    };
    objects
        .chunk_by(|&one, &other| kind(one) == kind(other))
        .flat_map(|alike| alike.chunks(WIDTH))
        .map(tile)
        .collect()
}

#[cfg(test)]
mod tests {
    use crate::planner::samples::{checked, ring};

    use super::*;

    #[test]
    fn each_demand_has_one_lane_and_sparse_demand_has_few_rows() {
        let mut draft = ring(1, 20, 4000, f64::INFINITY);
        for (index, consumer) in draft.consumers.iter_mut().enumerate() {
            consumer.demand.retain(|(object, _)| object.index() / 2 % 20 == index);
        }
        let instance = checked(draft);
        let problem = Demand::new(&instance, Variant::default());
        for client in &problem.clients {
            let mut demand = Vec::new();
            for (row, rates) in client.rows.iter().zip(&client.rates) {
                let objects = &problem.tiles[row.tile as usize].objects;
                demand.extend(
                    lanes_in(rates.above(Lanes::ZERO)).map(|lane| (objects[lane], rates.0[lane])),
                );
            }
            demand.sort_by_key(|entry| entry.0);
            assert_eq!(demand, instance[client.consumer].demand);
        }
        assert!(problem.row_count <= 4000 / WIDTH + 2 * 20, "{} rows", problem.row_count);
    }
}
