//! The problem without capacities, as budgeted facility location, laid out for the inner loops.

use icnplan_icn::internal::{Scope, spending_limit};
use icnplan_icn::{Caching, Instance, Node, ObjectId, PathTree, Placement, RouterId, Variant};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use rustc_hash::FxHashMap;

use super::lanes::{Lanes, WIDTH};

/// About this many rows make a task that is worth giving to another thread.
const ROWS_PER_TASK: usize = 512;

/// A router that may migrate.
pub(in crate::planner) struct Site {
    pub(in crate::planner) router: RouterId,
    pub(in crate::planner) price: f64,
    /// The most that it can store; infinite if everything fits.
    pub(in crate::planner) limit: f64,
    /// Whether it is migrated in every plan that needs to be looked at.
    pub(super) open: bool,
}

/// An object that somebody asks for.
pub(in crate::planner) struct Object {
    pub(in crate::planner) id: ObjectId,
    pub(in crate::planner) size: f64,
    demand: f64,
}

/// A site, as seen by one client.
#[derive(Debug, Clone, Copy)]
pub(super) struct Near {
    pub(super) distance: f64,
    pub(super) site: usize,
}

/// [`WIDTH`] consecutive objects, with a row for each client that asks for any of them.
pub(super) struct Tile {
    pub(super) sizes: Lanes,
    pub(super) rows: Vec<Row>,
}

pub(super) struct Row {
    pub(super) rate: Lanes,
    /// The distance from the nearest producer.
    pub(super) origin: Lanes,
    pub(super) client: usize,
}

/// A client is a consumer. With on-path caching it is a consumer's demands on one producer, which
/// share a path and so the sites that may serve them.
pub(in crate::planner) struct Problem {
    pub(in crate::planner) sites: Vec<Site>,
    /// Alike ones are neighbours, so that the objects of a tile look at the same sites.
    pub(in crate::planner) objects: Vec<Object>,
    pub(in crate::planner) storage_price: f64,
    pub(in crate::planner) budget: f64,
    pub(super) tiles: Vec<Tile>,
    /// For each client, the sites that may serve it, nearest first.
    pub(super) near: Vec<Vec<Near>>,
    /// The traffic cost with no caches.
    pub(super) uncached_cost: f64,
    pub(super) total_demand: f64,
    pub(super) unchanged: Placement,
    tiles_per_task: usize,
    /// `None` where one thread does the work.
    pool: Option<ThreadPool>,
}

impl Problem {
    /// `trees` give the distances, and `migrations` any decisions that are taken already.
    pub(in crate::planner) fn new(
        instance: &Instance,
        variant: Variant,
        trees: &[PathTree],
        migrations: Option<&[Option<bool>]>,
    ) -> Self {
        let objects = objects(instance, variant.caching);
        let mut problem = Self {
            sites: sites(instance, variant, &objects, migrations),
            tiles: objects.chunks(WIDTH).map(Tile::new).collect(),
            objects,
            storage_price: instance.storage_cost,
            budget: spending_limit(instance.budget),
            near: Vec::new(),
            uncached_cost: 0.0,
            total_demand: instance.total_demand(),
            unchanged: Placement::new(instance, variant.model),
            tiles_per_task: 1,
            pool: None,
        };
        problem.add_demand(instance, variant.caching, trees);
        problem.tiles_per_task =
            (ROWS_PER_TASK * problem.tiles.len()).div_ceil(problem.row_count().max(1)).max(1);
        problem
    }

    fn add_demand(&mut self, instance: &Instance, caching: Caching, trees: &[PathTree]) {
        let mut position = vec![0; instance.objects.len()];
        self.objects
            .iter()
            .enumerate()
            .for_each(|(index, object)| position[object.id.index()] = index);
        for (consumer, tree) in instance.consumers.iter().zip(trees) {
            let mut clients = FxHashMap::default();
            let first_client = self.near.len();
            for &(object, rate) in &consumer.demand {
                let origin = tree.nearest_origin(object).expect("an instance's demand has a path");
                let path_from = (caching == Caching::OnPath).then_some(origin);
                let client = *clients.entry(path_from).or_insert_with(|| {
                    let path = path_from
                        .map(|origin| tree.path(origin).map(|arc| instance[arc].from).collect());
                    self.near.push(nearest_first(&self.sites, tree, path));
                    self.near.len() - 1
                });
                let (tile, lane) =
                    (position[object.index()] / WIDTH, position[object.index()] % WIDTH);
                let row = self.tiles[tile].row(client, first_client);
                (row.rate.0[lane], row.origin.0[lane]) = (rate, tree.distance(origin));
                self.uncached_cost += rate * tree.distance(origin);
            }
        }
    }

    pub(super) fn routers(&self, sites: &[usize]) -> Vec<RouterId> {
        sites.iter().map(|&site| self.sites[site].router).collect()
    }

    pub(super) fn row_count(&self) -> usize {
        self.tiles.iter().map(|tile| tile.rows.len()).sum()
    }

    /// A number of nodes that takes a second or so at most.
    pub(in crate::planner) fn modest_effort(&self) -> usize {
        (2_000_000 / (self.row_count() * self.sites.len()).max(1)).clamp(1, 200)
    }

    /// Whether it is small, with objects of one size and no storage limits.
    pub(in crate::planner) fn is_easy(&self) -> bool {
        self.modest_effort() >= 100
            && self.common_size().is_some()
            && self.sites.iter().all(|site| site.limit.is_infinite())
    }

    /// The size of every object, if they have just one and it is not zero.
    pub(super) fn common_size(&self) -> Option<f64> {
        let size = self.objects.first()?.size;
        (size > 0.0 && self.objects.iter().all(|object| object.size == size)).then_some(size)
    }

    /// Lets a large problem use this many threads, or every core. If none can be started, this
    /// one does the work.
    pub(in crate::planner) fn with_threads(mut self, threads: Option<usize>) -> Self {
        let tasks = self.tiles.len() / self.tiles_per_task;
        if tasks >= 4 && threads != Some(1) {
            let cores = std::thread::available_parallelism().map_or(1, usize::from);
            let threads = threads.unwrap_or(cores).min(cores).min(tasks);
            self.pool = ThreadPoolBuilder::new().num_threads(threads).build().ok();
        }
        self
    }

    /// Runs `work` on fixed groups of tiles, each with its own state, and returns the results in
    /// order. The groups do not depend on the threads, so neither do sums over the results.
    pub(super) fn tasks<S: Send, T: Send>(
        &self,
        states: &mut [S],
        work: impl Fn(&[Tile], &mut [S]) -> T + Sync,
    ) -> Vec<T> {
        let (size, work) = (self.tiles_per_task, |(tiles, states)| work(tiles, states));
        match &self.pool {
            Some(pool) => pool.install(|| {
                self.tiles
                    .par_chunks(size)
                    .zip(states.par_chunks_mut(size))
                    .with_max_len(1)
                    .map(work)
                    .collect()
            }),
            None => self.tiles.chunks(size).zip(states.chunks_mut(size)).map(work).collect(),
        }
    }

    /// Maps each item, on the thread pool if the problem is large.
    pub(super) fn map<I: Sync, T: Send>(
        &self,
        items: &[I],
        work: impl Fn(&I) -> T + Sync + Send,
    ) -> Vec<T> {
        match self.pool.as_ref().filter(|_| items.len() > 1) {
            Some(pool) => pool.install(|| items.par_iter().map(work).collect()),
            None => items.iter().map(work).collect(),
        }
    }

    /// For each client, those of `sites` that may serve it, nearest first, as positions in `sites`.
    pub(super) fn near_among(&self, sites: &[usize]) -> Vec<Vec<Near>> {
        among(&self.near, self.sites.len(), sites)
    }

    /// Positions in `objects`, the most asked for first.
    pub(in crate::planner) fn objects_by_popularity(&self) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.objects.len()).collect();
        order.sort_by(|&one, &other| {
            let (one, other) = (&self.objects[one], &self.objects[other]);
            other.demand.total_cmp(&one.demand).then(one.id.cmp(&other.id))
        });
        order
    }
}

/// Narrows lists over `count` sites to those in `sites`, and renumbers them by position there.
pub(super) fn among(near: &[Vec<Near>], count: usize, sites: &[usize]) -> Vec<Vec<Near>> {
    let mut position = vec![None; count];
    sites.iter().enumerate().for_each(|(index, &site)| position[site] = Some(index));
    let narrow = |all: &Vec<Near>| {
        let mut kept = Vec::with_capacity(sites.len().min(all.len()));
        kept.extend(
            all.iter().filter_map(|near| Some(Near { site: position[near.site]?, ..*near })),
        );
        kept
    };
    near.iter().map(narrow).collect()
}

impl Tile {
    fn new(objects: &[Object]) -> Self {
        let size = |lane| objects.get(lane).map_or(0.0, |object: &Object| object.size);
        Self { sizes: Lanes(std::array::from_fn(size)), rows: Vec::new() }
    }

    /// A client's row. Those of the consumer being added, from `first_client` on, are the last.
    fn row(&mut self, client: usize, first_client: usize) -> &mut Row {
        let mut recent = self.rows.iter().rev().take_while(|row| row.client >= first_client);
        let back = recent.position(|row| row.client == client).unwrap_or_else(|| {
            self.rows.push(Row { rate: Lanes::ZERO, origin: Lanes::ZERO, client });
            0
        });
        let index = self.rows.len() - 1 - back;
        &mut self.rows[index]
    }
}

fn objects(instance: &Instance, caching: Caching) -> Vec<Object> {
    let object = |id: ObjectId| Object { id, size: instance[id].size, demand: 0.0 };
    let mut objects: Vec<_> = instance.object_ids().map(object).collect();
    for &(id, rate) in instance.consumers.iter().flat_map(|consumer| &consumer.demand) {
        objects[id.index()].demand += rate;
    }
    objects.retain(|object| object.demand > 0.0);
    objects.sort_by(|one, other| (other.demand / other.size).total_cmp(&(one.demand / one.size)));
    if caching == Caching::OnPath {
        objects.sort_by_key(|object| instance.origins(object.id));
    }
    objects
}

fn sites(
    instance: &Instance,
    variant: Variant,
    objects: &[Object],
    migrations: Option<&[Option<bool>]>,
) -> Vec<Site> {
    let scope = Scope { migrations, ..Scope::default() };
    let catalogue: f64 = objects.iter().map(|object| object.size).sum();
    let site = |router| {
        let (decided, price) =
            (scope.migrates(instance, variant.model, router), instance.migration_price(router));
        let limit =
            instance[router].max_storage.map(spending_limit).filter(|&limit| limit < catalogue);
        let open = decided == Some(true) || price == 0.0;
        (decided != Some(false)).then_some(Site {
            router,
            price,
            limit: limit.unwrap_or(f64::INFINITY),
            open,
        })
    };
    instance.router_ids().filter_map(site).collect()
}

fn nearest_first(sites: &[Site], tree: &PathTree, path: Option<Vec<Node>>) -> Vec<Near> {
    let allowed = |site: &Site| path.as_ref().is_none_or(|path| path.contains(&site.router.into()));
    let sites = sites.iter().enumerate().filter(|(_, site)| allowed(site));
    let near = sites.map(|(site, terms)| Near { distance: tree.distance(terms.router), site });
    let mut near: Vec<_> = near.filter(|near| near.distance.is_finite()).collect();
    near.sort_unstable_by_key(|near| (near.distance.to_bits(), near.site));
    near
}
