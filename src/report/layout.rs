//! Places a graph's nodes on a page: where they are known to be, and tidily where they are not.
//!
//! Unplaced nodes minimise stress by stochastic gradient descent, after Zheng, Pawar and Goodman,
//! "Graph Drawing by Stochastic Gradient Descent". The generator is seeded, so a graph always gets
//! the same picture.

use std::collections::HashMap;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A position, with `y` growing down the page.
pub(super) type Point = [f64; 2];

pub(super) const WIDTH: f64 = 1000.0;
const MARGIN: f64 = 76.0;
const HEIGHTS: std::ops::RangeInclusive<f64> = 400.0..=820.0;

const SWEEPS: usize = 40;
/// Graphs with more pairs of nodes than this are held in shape by a sample of them.
const MOST_SPRINGS: usize = 400_000;
/// Hops say little about distance on a map, so among placed nodes only near ones count.
const HOPS_ON_A_MAP: usize = 3;
const NEAREST: usize = 40;

pub(super) struct Layout {
    pub(super) points: Vec<Point>,
    pub(super) height: f64,
}

impl Layout {
    pub(super) fn new(known: &[Option<Point>], neighbours: &[Vec<usize>]) -> Self {
        let known = &without_oceans(known);
        let mut points = match typical_link(known, neighbours) {
            Some(unit) => {
                let in_links = |point: Point| point.map(|coordinate| coordinate / unit);
                let pins: Vec<_> = known.iter().map(|point| point.map(in_links)).collect();
                relax(&pins, &near_springs(neighbours, &pins, HOPS_ON_A_MAP))
            }
            None => {
                let pins = vec![None; known.len()];
                laid_flat(relax(&pins, &all_springs(neighbours, &pins)))
            }
        };
        let height = fit(&mut points);
        separate(&mut points, height);
        Self { points, height }
    }
}

/// Latitudes and longitudes on a plane, cut at the widest stretch of longitude with no node.
pub(super) fn project(places: &[Option<(f64, f64)>]) -> Vec<Option<Point>> {
    let mut longitudes: Vec<f64> =
        places.iter().flatten().map(|&(_, lon)| lon.rem_euclid(360.0)).collect();
    longitudes.sort_by(f64::total_cmp);
    let wrapped = longitudes.last().map(|last| last - 360.0);
    let gaps = wrapped.iter().chain(&longitudes).zip(&longitudes).map(|(a, &b)| (b - a, b));
    let west = gaps.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, lon)| lon);
    let latitude = places.iter().flatten().map(|&(lat, _)| lat).sum::<f64>();
    let squeeze = (latitude / longitudes.len() as f64).to_radians().cos().max(0.2);
    let east = |lon: f64| (lon.rem_euclid(360.0) - west).rem_euclid(360.0);
    places.iter().map(|place| place.map(|(lat, lon)| [squeeze * east(lon), -lat])).collect()
}

pub(super) fn distance(a: Point, b: Point) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

/// Shortens an empty stretch that is far wider than any other, to leave room for the nodes.
fn without_oceans(known: &[Option<Point>]) -> Vec<Option<Point>> {
    let mut known = known.to_vec();
    for axis in 0..2 {
        let mut places: Vec<f64> = known.iter().flatten().map(|point| point[axis]).collect();
        places.sort_by(f64::total_cmp);
        let mut gaps: Vec<_> = places.windows(2).map(|at| (at[1] - at[0], at[1])).collect();
        gaps.retain(|&(width, _)| width > 0.0);
        gaps.sort_by(|a, b| b.0.total_cmp(&a.0));
        let [(widest, far_shore), (next, _), _, _, ..] = gaps[..] else { continue };
        let land: f64 = gaps[1..].iter().map(|&(width, _)| width).sum();
        let excess = (widest - (3.0 * next).max(0.2 * land)).max(0.0);
        let beyond = known.iter_mut().flatten().filter(|point| point[axis] >= far_shore);
        beyond.for_each(|point| point[axis] -= excess);
    }
    known
}

/// The length to draw a link at, in the units of the known positions, if they span any room.
fn typical_link(known: &[Option<Point>], neighbours: &[Vec<usize>]) -> Option<f64> {
    let [low, high] = bounds(known.iter().flatten());
    let spread = distance(low, high) / (known.len() as f64).sqrt();
    let pairs = neighbours.iter().enumerate().flat_map(|(a, b)| b.iter().map(move |&b| (a, b)));
    let mut lengths: Vec<f64> = pairs
        .filter_map(|(a, b)| Some(distance(known[a]?, known[b]?)))
        .filter(|&length| length > 0.0)
        .collect();
    lengths.sort_by(f64::total_cmp);
    let median = lengths.get(lengths.len() / 2).copied().unwrap_or(spread);
    spread.is_normal().then(|| median.clamp(0.1 * spread, 0.5 * spread))
}

/// Two nodes, and how many hops apart they are.
type Spring = (usize, usize, f64);

/// The first `most` nodes that a breadth-first search reaches, with their hops.
fn reach(neighbours: &[Vec<usize>], from: usize, most: usize) -> Vec<(usize, usize)> {
    let mut seen = rustc_hash::FxHashSet::from_iter([from]);
    let mut found = vec![(from, 0)];
    let mut visited = 0;
    while let Some(&(node, hops)) = found.get(visited) {
        visited += 1;
        let fresh = neighbours[node].iter().filter(|&&next| seen.insert(next));
        found.extend(fresh.take(most + 1 - found.len()).map(|&next| (next, hops + 1)));
    }
    found.split_off(1)
}

fn near_springs(neighbours: &[Vec<usize>], pins: &[Option<Point>], horizon: usize) -> Vec<Spring> {
    let free = (0..pins.len()).filter(|&node| pins[node].is_none());
    free.flat_map(|node| {
        let near = reach(neighbours, node, NEAREST).into_iter();
        near.filter(move |&(_, hops)| hops <= horizon)
            .map(move |(to, hops)| (node, to, hops as f64))
    })
    .collect()
}

fn all_springs(neighbours: &[Vec<usize>], pins: &[Option<Point>]) -> Vec<Spring> {
    let count = pins.len();
    let stride = (count * count / 2).div_ceil(MOST_SPRINGS).clamp(1, (count / 8).max(1));
    let mut springs = if stride > 1 { near_springs(neighbours, pins, count) } else { Vec::new() };
    for pivot in (0..count).step_by(stride) {
        // Parts that no path joins lie about as far apart as a compact graph is wide.
        let mut hops = vec![(count as f64).sqrt() + 1.0; count];
        reach(neighbours, pivot, count).into_iter().for_each(|(to, far)| hops[to] = far as f64);
        let others = (0..count).filter(|&to| to > pivot || to % stride != 0);
        springs.extend(others.map(|to| (pivot, to, hops[to])));
    }
    springs
}

/// Moves the nodes that are not pinned until the springs are about their own length.
fn relax(pins: &[Option<Point>], springs: &[Spring]) -> Vec<Point> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let middle = centre(pins.iter().flatten());
    let mut scattered = || middle.map(|coordinate| coordinate + random.random::<f64>());
    let mut points: Vec<Point> =
        pins.iter().map(|pin| pin.unwrap_or_else(&mut scattered)).collect();
    let mut springs = springs.to_vec();
    let first_step = springs.iter().fold(1.0, |most, spring| spring.2.max(most)).powi(2);
    for sweep in 0..SWEEPS {
        let step = first_step * (0.05 / first_step).powf(sweep as f64 / (SWEEPS - 1) as f64);
        springs.shuffle(&mut random);
        for &(a, b, hops) in &springs {
            let length = distance(points[a], points[b]).max(1e-9);
            let pull = (step / (hops * hops)).min(1.0) * (length - hops) / length;
            let shift = [0, 1].map(|axis| pull * (points[b][axis] - points[a][axis]));
            let share = if pins[b].is_some() { 1.0 } else { 0.5 };
            nudge(&mut points[a], shift, share);
            nudge(&mut points[b], shift, share - 1.0);
        }
    }
    points
}

/// The points turned so that their longest extent runs across the page.
fn laid_flat(points: Vec<Point>) -> Vec<Point> {
    let [x0, y0] = centre(points.iter());
    let moment = |of: fn(f64, f64) -> f64| points.iter().map(|[x, y]| of(x - x0, y - y0)).sum();
    let angle = f64::atan2(moment(|x, y| 2.0 * x * y), moment(|x, y| x * x - y * y)) / 2.0;
    let (sin, cos) = angle.sin_cos();
    points.iter().map(|[x, y]| [x * cos + y * sin, y * cos - x * sin]).collect()
}

/// Scales the points to the page's width, and returns the page's height.
fn fit(points: &mut [Point]) -> f64 {
    let [low, high] = bounds(points.iter());
    let extent = [0, 1].map(|axis| (high[axis] - low[axis]).max(1e-9));
    let room = [WIDTH, *HEIGHTS.end()].map(|side| side - 2.0 * MARGIN);
    let scale = (room[0] / extent[0]).min(room[1] / extent[1]);
    let height = (scale * extent[1] + 2.0 * MARGIN).max(*HEIGHTS.start()).round();
    for point in points {
        let offset = |axis: usize| scale * (point[axis] - (low[axis] + high[axis]) / 2.0);
        *point = [WIDTH / 2.0 + offset(0), height / 2.0 + offset(1)];
    }
    height
}

/// Pushes apart nodes that would hide each other, such as the routers of one city.
fn separate(points: &mut [Point], height: f64) {
    let spacing = (WIDTH * height / points.len() as f64).sqrt();
    // A sparse map is drawn at half the width, with names on it, and so needs more room.
    let least = (spacing * (0.24 + spacing / 1400.0)).min(68.0);
    let cell = |point: Point| point.map(|coordinate| (coordinate / least) as i32);
    for (node, point) in points.iter_mut().enumerate() {
        // Nodes on one spot start on a small spiral, so that each pair has a way to part.
        let (sin, cos) = (2.4 * node as f64).sin_cos();
        nudge(point, [cos, sin], 0.01 * least);
    }
    for _ in 0..SWEEPS {
        let mut grid: HashMap<[i32; 2], Vec<usize>> = HashMap::new();
        for a in 0..points.len() {
            let [column, row] = cell(points[a]);
            let around = (0..9).filter_map(|at| grid.get(&[column + at % 3 - 1, row + at / 3 - 1]));
            for &b in around.flat_map(|cell| cell.iter().rev().take(NEAREST)) {
                let length = distance(points[a], points[b]).max(1e-9);
                let push = (least - length).max(0.0) / length / 2.0;
                let apart = [0, 1].map(|axis| points[a][axis] - points[b][axis]);
                nudge(&mut points[a], apart, push);
                nudge(&mut points[b], apart, -push);
            }
            grid.entry([column, row]).or_default().push(a);
        }
        let edge = 0.7 * MARGIN;
        for [x, y] in points.iter_mut() {
            (*x, *y) = (x.clamp(edge, WIDTH - edge), y.clamp(edge, height - edge));
        }
    }
}

fn nudge(point: &mut Point, along: Point, by: f64) {
    *point = [point[0] + by * along[0], point[1] + by * along[1]];
}

fn bounds<'a>(points: impl Iterator<Item = &'a Point>) -> [Point; 2] {
    points.fold([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], |[low, high], &[x, y]| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    })
}

fn centre<'a>(points: impl Iterator<Item = &'a Point> + Clone) -> Point {
    let count = points.clone().count().max(1) as f64;
    points.fold([0.0; 2], |[x, y], point| [x + point[0] / count, y + point[1] / count])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn ring(count: usize) -> Vec<Vec<usize>> {
        (0..count).map(|node| vec![(node + 1) % count, (node + count - 1) % count]).collect()
    }

    #[test]
    fn a_ring_with_no_positions_is_drawn_round() {
        let Layout { points, height } = Layout::new(&[None; 16], &ring(16));
        let radii: Vec<_> = points.iter().map(|&at| distance(at, [500.0, height / 2.0])).collect();
        assert!(radii.iter().all(|radius| (radius / radii[0] - 1.0).abs() < 0.1), "{radii:?}");
    }

    #[test]
    fn an_unplaced_node_lies_between_its_neighbours() {
        let known = [Some([0.0, 0.0]), None, Some([10.0, 0.0])];
        let points = Layout::new(&known, &[vec![1], vec![0, 2], vec![1]]).points;
        assert!(points[0][0] + 200.0 < points[1][0] && points[1][0] + 200.0 < points[2][0]);
    }

    #[test]
    fn one_far_node_does_not_squeeze_the_rest() {
        let at = |x| Some([x, 0.0]);
        let closer = without_oceans(&[-100.0, 0.0, 1.0, 2.0, 3.0].map(at));
        assert_eq!(closer, [-100.0, -97.0, -96.0, -95.0, -94.0].map(at));
        let even = [0.0, 1.0, 2.0, 3.0, 5.0].map(at);
        assert_eq!(without_oceans(&even), even);
    }

    #[test]
    fn a_pacific_network_is_not_cut_at_the_date_line() {
        let (tokyo, seattle, sydney) = ((35.7, 139.7), (47.6, -122.3), (-33.9, 151.2));
        let points: Vec<_> =
            project(&[Some(tokyo), Some(seattle), Some(sydney)]).into_iter().flatten().collect();
        assert!(points[0][0] < points[2][0] && points[2][0] < points[1][0]);
        assert!(points[1][1] < points[0][1], "north is up");
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 64, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default()
        })]
        #[test]
        fn every_node_gets_a_spot_of_its_own_on_the_page(
            spots in prop::collection::vec(prop::option::of((0..3_u8, 0..3_u8)), 1..40),
            links in prop::collection::vec((0..40_usize, 0..40_usize), 0..60),
        ) {
            let known: Vec<Option<Point>> =
                spots.iter().map(|spot| spot.map(|(x, y)| [x.into(), y.into()])).collect();
            let mut neighbours: Vec<Vec<usize>> = vec![Vec::new(); known.len()];
            for (a, b) in links.into_iter().map(|(a, b)| (a % known.len(), b % known.len())) {
                neighbours[a].push(b);
                neighbours[b].push(a);
            }
            let Layout { points, height } = Layout::new(&known, &neighbours);
            prop_assert_eq!(&points, &Layout::new(&known, &neighbours).points);
            for (node, &[x, y]) in points.iter().enumerate() {
                prop_assert!((0.0..WIDTH).contains(&x) && (0.0..height).contains(&y));
                prop_assert!(points[..node].iter().all(|&other| distance(other, [x, y]) > 12.0));
            }
        }
    }
}
