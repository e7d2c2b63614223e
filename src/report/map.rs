//! The network before and after, as shapes for the page to draw.
//!
//! Sites and links lie in map units. Radii, widths and groups are in pixels, and keep their size
//! as the reader zooms.

use std::f64::consts::{FRAC_PI_2, TAU};

use icnplan_icn::{ArcId, Instance, Migration, Node, Placement, RouterId, TOLERANCE};
use serde::Serialize;

use super::findings::change;
use super::graph::Graph;
use super::layout::{self, Layout, Point, WIDTH};
use super::names::{label, node_name};
use super::words::Words;
use crate::input::Loaded;
use crate::text::{amount, counted, listed, measured, percent};

/// A map of more sites takes the page's whole width, and smaller marks.
const SMALL: usize = 45;
const THINNEST_LINK: f64 = 1.6;
const WIDEST_LINK: f64 = 11.0;
const LARGEST_RADIUS: f64 = 13.0;
const SMALLEST_RADIUS: f64 = 6.0;
/// The radius of a disc as large as what the most demand adds around a router.
const WIDEST_HALO: f64 = 14.0;
/// From a router's rim to its producers.
const GROUP_DISTANCE: f64 = 17.0;
const MOST_TIP_LINES: usize = 6;
const LONGEST_LABEL: usize = 24;

/// What a map shows.
pub(super) struct Scene<'a> {
    pub(super) loaded: &'a Loaded,
    pub(super) words: Words,
    pub(super) placement: &'a Placement,
    pub(super) before: Option<State>,
    pub(super) after: State,
    /// Other loads that the reader can choose in place of those in `after`.
    pub(super) others: Vec<&'a [f64]>,
    /// By arc, or empty: its worst case in words.
    pub(super) worst: Vec<String>,
}

/// By arc.
pub(super) struct State {
    pub(super) loads: Vec<f64>,
    /// The capacity that is bought.
    pub(super) added: Vec<f64>,
}

#[derive(Serialize)]
pub(super) struct Map {
    width: f64,
    height: f64,
    large: bool,
    /// The most important first.
    sites: Vec<Site>,
    /// The busiest last, so that they are drawn on top.
    links: Vec<Link>,
    /// How many routers have no position of their own.
    unplaced: usize,
    words: Words,
    /// For each of the scene's other loads: a stroke for each link, in the order of their ids.
    #[serde(skip)]
    pub(super) others: Vec<Vec<Stroke>>,
    #[serde(skip)]
    pub(super) graph: Graph,
}

/// A router, or a producer or consumer that does not hang from a single router.
#[derive(Serialize)]
struct Site {
    id: usize,
    kind: &'static str,
    name: String,
    at: Point,
    radius: f64,
    migrated: bool,
    producers: Option<Group>,
    demand: Option<Halo>,
    tip: String,
    /// The directions that are most free for its name.
    openings: [f64; 3],
    traffic: f64,
}

/// The demand of the consumers that hang from a router, drawn around it.
#[derive(Serialize)]
struct Halo {
    radius: f64,
    /// For its strokes and its tip.
    access: Link,
}

/// The producers that hang from one router, drawn as one mark.
#[derive(Serialize)]
struct Group {
    count: usize,
    link: Link,
}

#[derive(Serialize)]
struct Link {
    id: Option<usize>,
    from: Point,
    to: Point,
    middle: Point,
    length: f64,
    before: Stroke,
    after: Stroke,
    offload: String,
    tip: String,
}

#[derive(Default, Serialize)]
pub(super) struct Stroke {
    pub(super) width: f64,
    pub(super) full: bool,
    upgraded: bool,
}

impl Map {
    pub(super) fn new(scene: &Scene) -> Self {
        let graph = Graph::new(&scene.loaded.instance);
        let mut known = positions(scene.loaded);
        let unplaced = known.iter().filter(|position| position.is_none()).count();
        known.resize(graph.sites.len(), None);
        let Layout { points, height } = Layout::new(&known, &graph.neighbours);
        let painter = Painter::new(scene, &graph, points);
        let mut sites: Vec<_> = (0..graph.sites.len()).map(|site| painter.site(site)).collect();
        sites.sort_by(|a, b| b.traffic.total_cmp(&a.traffic));
        sites.sort_by_key(|site| !site.migrated);
        let mut links: Vec<_> = graph
            .links
            .iter()
            .enumerate()
            .map(|(id, (&ends, arcs))| painter.link(id, ends, arcs))
            .collect();
        let busy = |link: &Link| link.before.width.max(link.after.width);
        links.sort_by(|a, b| busy(a).total_cmp(&busy(b)));
        let strokes = |loads: &&[f64]| {
            graph
                .links
                .values()
                .map(|arcs| painter.stroke(loads, &scene.after.added, arcs))
                .collect()
        };
        let others = scene.others.iter().map(strokes).collect();
        Self {
            width: WIDTH,
            height,
            large: sites.len() > SMALL,
            sites,
            links,
            unplaced,
            words: scene.words,
            others,
            graph,
        }
    }
}

/// Each router's place by its coordinates, or else by the drawing in its file.
fn positions(loaded: &Loaded) -> Vec<Option<Point>> {
    let routers = &loaded.instance.routers;
    let places: Vec<_> = routers.iter().map(|router| router.lat.zip(router.lon)).collect();
    let drawn = &loaded.positions;
    if drawn.iter().flatten().count() > places.iter().flatten().count() {
        drawn.clone()
    } else {
        layout::project(&places)
    }
}

struct Painter<'a> {
    scene: &'a Scene<'a>,
    instance: &'a Instance,
    graph: &'a Graph,
    points: Vec<Point>,
    most_traffic: f64,
    most_storage: f64,
    most_demand: f64,
    plain_radius: f64,
}

impl<'a> Painter<'a> {
    fn new(scene: &'a Scene<'a>, graph: &'a Graph, points: Vec<Point>) -> Self {
        let instance = &scene.loaded.instance;
        let most = |values: &mut dyn Iterator<Item = f64>| values.fold(f64::MIN_POSITIVE, f64::max);
        let states = scene.before.iter().chain([&scene.after]).map(|state| &state.loads[..]);
        let loads = states.chain(scene.others.iter().copied());
        let bundles =
            graph.links.values().chain(graph.groups.iter().map(|[producers, _]| producers));
        Self {
            scene,
            instance,
            graph,
            points,
            most_traffic: most(&mut bundles.flat_map(|arcs| loads.clone().map(|on| sum(on, arcs)))),
            most_storage: most(
                &mut instance.router_ids().map(|it| scene.placement.storage(instance, it)),
            ),
            most_demand: most(
                &mut graph.groups.iter().map(|[_, consumers]| demand(instance, consumers)),
            ),
            plain_radius: if graph.sites.len() > SMALL { 2.8 } else { 4.5 },
        }
    }

    fn site(&self, site: usize) -> Site {
        let (node, placement) = (self.graph.sites[site], self.scene.placement);
        let name = node_name(self.instance, node);
        let arcs = match node {
            Node::Producer(_) => self.instance.arcs_from(node),
            _ => self.instance.arcs_into(node),
        };
        let (mut radius, mut migrated) = (self.plain_radius, false);
        let role = match node {
            Node::Router(router) if placement.is_migrated(router) => {
                let area = placement.storage(self.instance, router) / self.most_storage;
                radius = SMALLEST_RADIUS + (LARGEST_RADIUS - SMALLEST_RADIUS) * area.sqrt();
                migrated = true;
                self.cache_tip(router)
            }
            Node::Router(router) if self.instance[router].migration == Migration::Forbidden => {
                self.scene.words.forbidden_router.to_owned()
            }
            Node::Router(_) => self.scene.words.plain_router.to_owned(),
            Node::Producer(_) if self.scene.words.is_igp => "Origin".to_owned(),
            Node::Producer(_) => "Producer".to_owned(),
            Node::Consumer(_) => "Consumer".to_owned(),
        };
        let [producers, consumers] = &self.graph.groups[site];
        let asked = demand(self.instance, consumers);
        let halo = (asked > 0.0).then(|| {
            let area = WIDEST_HALO.powi(2) * asked / self.most_demand;
            let access = self.line([0.0; 2], [0.0; 2], consumers, self.members(consumers));
            Halo { radius: ((radius + 1.0).powi(2) + area).sqrt(), access }
        });

        // The producers, and then the name, go in the widest angle that the links leave free.
        let [x, y] = self.points[site];
        let toward = |&other: &usize| (self.points[other][1] - y).atan2(self.points[other][0] - x);
        let mut taken: Vec<f64> = self.graph.neighbours[site].iter().map(toward).collect();
        let producers = (!producers.is_empty()).then(|| {
            let (angle, distance) = (widest_opening(&mut taken), radius + GROUP_DISTANCE);
            let to = [distance * angle.cos(), distance * angle.sin()];
            Group {
                count: producers.len(),
                link: self.line([0.0; 2], to, producers, self.members(producers)),
            }
        });
        let asks =
            halo.as_ref().map(|_| format!("\nDemand: {}", self.rate(asked))).unwrap_or_default();
        let states = self.scene.before.iter().chain([&self.scene.after]);
        Site {
            id: site,
            kind: kind(node),
            tip: format!("{name}\n{role}{asks}\nTraffic: {}", self.traffic(arcs)),
            name: self.short_name(node),
            at: self.points[site],
            radius,
            migrated,
            producers,
            demand: halo,
            openings: std::array::from_fn(|_| widest_opening(&mut taken)),
            traffic: states.map(|state| sum(&state.loads, arcs)).sum(),
        }
    }

    fn cache_tip(&self, router: RouterId) -> String {
        let done = self.instance[router].migration == Migration::Done;
        if let Some(point) = self.scene.placement.hit_point(router) {
            let (words, hits) = (self.scene.words, percent(point.hit_ratio));
            return format!(
                "{}, of {}, which hits {hits}",
                words.migrates[usize::from(done)],
                words.size(point.storage)
            );
        }
        format!(
            "{}, and stores {} (size {})",
            self.scene.words.migrates[usize::from(done)],
            counted(self.scene.placement.cache(router).len(), "object"),
            self.scene.words.size(self.scene.placement.storage(self.instance, router)),
        )
    }

    /// The producers or the consumers at the ends of these arcs.
    fn members(&self, arcs: &[ArcId]) -> String {
        let ends = arcs.iter().flat_map(|&arc| [self.instance[arc].from, self.instance[arc].to]);
        let members: Vec<_> = ends.filter(|node| !matches!(node, Node::Router(_))).collect();
        let names: Vec<_> = members.iter().map(|&node| node_name(self.instance, node)).collect();
        let kind =
            if let Node::Producer(_) = members[0] { self.scene.words.producer } else { "consumer" };
        format!("{}: {}", counted(arcs.len(), kind), listed(&names, 4))
    }

    fn link(&self, id: usize, (a, b): (usize, usize), arcs: &[ArcId]) -> Link {
        let names = [a, b].map(|site| node_name(self.instance, self.graph.sites[site]));
        Link {
            id: Some(id), ..self.line(self.points[a], self.points[b], arcs, names.join(" – "))
        }
    }

    fn line(&self, from: Point, to: Point, arcs: &[ArcId], heading: String) -> Link {
        let Scene { before, after, .. } = self.scene;
        let stroke = |state: &State| self.stroke(&state.loads, &state.added, arcs);
        let mut tip = vec![heading, format!("Traffic: {}", self.traffic(arcs))];
        tip.extend(arcs.iter().take(MOST_TIP_LINES).map(|&arc| self.arc_tip(arc)));
        let offload = |was: &State| offload(sum(&was.loads, arcs), sum(&after.loads, arcs));
        Link {
            id: None,
            from,
            to,
            middle: [0, 1].map(|axis| (from[axis] + to[axis]) / 2.0),
            length: layout::distance(from, to),
            before: before.as_ref().map(stroke).unwrap_or_default(),
            after: stroke(after),
            offload: before.as_ref().map(offload).unwrap_or_default(),
            tip: tip.join("\n"),
        }
    }

    fn stroke(&self, loads: &[f64], added: &[f64], arcs: &[ArcId]) -> Stroke {
        let is_full = |arc: &ArcId| {
            let (load, capacity) =
                (loads[arc.index()], self.instance[*arc].capacity + added[arc.index()]);
            load > 0.0 && load >= capacity * (1.0 - TOLERANCE)
        };
        let upgraded = sum(added, arcs) > 0.0;
        Stroke {
            width: match sum(loads, arcs) / self.most_traffic {
                ..1e-9 => 0.0,
                share => THINNEST_LINK + (WIDEST_LINK - THINNEST_LINK) * share,
            },
            // A plan buys just what it uses, so there an upgraded link is always full.
            full: arcs.iter().any(is_full) && !(upgraded && self.scene.others.is_empty()),
            upgraded,
        }
    }

    fn rate(&self, rate: f64) -> String {
        measured(rate, self.scene.loaded.rate_unit)
    }

    fn traffic(&self, arcs: &[ArcId]) -> String {
        let after = sum(&self.scene.after.loads, arcs);
        match self.scene.before.as_ref().map(|state| sum(&state.loads, arcs)) {
            Some(before) if before > 0.0 => {
                let change = change(before, after);
                format!("{} before, {} after ({change})", self.rate(before), self.rate(after))
            }
            Some(_) if after > 0.0 => format!("none before, {} after", self.rate(after)),
            _ => self.rate(after),
        }
    }

    fn arc_tip(&self, id: ArcId) -> String {
        let (arc, state) = (self.instance[id], &self.scene.after);
        let (load, added) = (state.loads[id.index()], state.added[id.index()]);
        let [from, to] = [arc.from, arc.to].map(|node| self.short_name(node));
        let room = match arc.capacity {
            f64::INFINITY => "no limit".to_owned(),
            capacity if added > 0.0 => {
                format!("{} upgraded by {}", amount(capacity), amount(added))
            }
            0.0 => "no capacity".to_owned(),
            capacity if load >= capacity * (1.0 - TOLERANCE) => "full".to_owned(),
            capacity => format!("{} of {}", percent(load / capacity), amount(capacity)),
        };
        let worst = self.scene.worst.get(id.index()).map_or("", |it| it);
        format!("{from} → {to}: {} ({room}), price {}{worst}", self.rate(load), amount(arc.price))
    }

    fn short_name(&self, node: Node) -> String {
        let name = label(self.instance, node);
        if name.chars().count() <= LONGEST_LABEL {
            return name;
        }
        name.chars().take(LONGEST_LABEL - 1).chain(['…']).collect()
    }
}

/// What the consumers at the ends of these arcs ask.
fn demand(instance: &Instance, arcs: &[ArcId]) -> f64 {
    let asked = |&arc: &ArcId| match instance[arc].to {
        Node::Consumer(consumer) => instance[consumer].total_demand(),
        _ => 0.0,
    };
    arcs.iter().map(asked).sum()
}

fn sum(loads: &[f64], arcs: &[ArcId]) -> f64 {
    arcs.iter().fold(0.0, |total, arc| total + loads[arc.index()])
}

fn kind(node: Node) -> &'static str {
    match node {
        Node::Router(_) => "router",
        Node::Producer(_) => "producer",
        Node::Consumer(_) => "consumer",
    }
}

/// The change in a link's traffic, in whole percent. Only an empty link reads `−100%`.
fn offload(before: f64, after: f64) -> String {
    match (100.0 * (after / before - 1.0)).round() {
        f64::INFINITY => "new".to_owned(),
        change @ 1.0.. => format!("+{change}%"),
        change @ ..=-1.0 => format!("−{}%", if after > 0.0 { -change.max(-99.0) } else { 100.0 }),
        _ if before > 0.0 => "0%".to_owned(),
        _ => String::new(),
    }
}

/// Takes the angle farthest from those taken.
fn widest_opening(taken: &mut Vec<f64>) -> f64 {
    taken.iter_mut().for_each(|angle| *angle = angle.rem_euclid(TAU));
    taken.sort_by(f64::total_cmp);
    let next = taken.iter().skip(1).copied().chain(taken.first().map(|first| first + TAU));
    let widest = taken.iter().zip(next).max_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0)));
    let angle = widest.map_or(FRAC_PI_2, |(start, end)| (start + end) / 2.0);
    taken.push(angle);
    angle
}
