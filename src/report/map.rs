//! The network before and after, as shapes for the page to draw.
//!
//! Sites and links lie in map units. Radii, widths and groups are in pixels, and keep their size
//! as the reader zooms.

use std::f64::consts::{FRAC_PI_2, TAU};

use icnplan_icn::{ArcId, Instance, Migration, Node, RouterId, TOLERANCE};
use serde::Serialize;

use super::findings::{Findings, change, label, node_name};
use super::graph::Graph;
use super::layout::{self, Layout, Point, WIDTH};
use crate::text::{amount, counted, listed, percent};

/// A map of more sites takes the page's whole width, and smaller marks.
const SMALL: usize = 45;
const THINNEST_LINK: f64 = 1.6;
const WIDEST_LINK: f64 = 11.0;
const LARGEST_RADIUS: f64 = 13.0;
const SMALLEST_RADIUS: f64 = 6.0;
/// From a router's rim to its producers and consumers.
const GROUP_DISTANCE: f64 = 17.0;
const MOST_TIP_LINES: usize = 6;
const LONGEST_LABEL: usize = 24;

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
}

/// A router, or a producer or consumer that does not hang from a single router.
#[derive(Serialize)]
struct Site {
    kind: &'static str,
    name: String,
    at: Point,
    radius: f64,
    migrated: bool,
    groups: Vec<Group>,
    tip: String,
    /// The directions that are most free for its name.
    openings: [f64; 3],
    traffic: f64,
}

/// The producers or the consumers that hang from one router, drawn as one mark.
#[derive(Serialize)]
struct Group {
    kind: &'static str,
    count: usize,
    link: Link,
}

#[derive(Serialize)]
struct Link {
    from: Point,
    to: Point,
    middle: Point,
    length: f64,
    before: Stroke,
    after: Stroke,
    offload: String,
    tip: String,
}

#[derive(Serialize)]
struct Stroke {
    width: f64,
    full: bool,
}

impl Map {
    pub(super) fn new(findings: &Findings) -> Self {
        let graph = Graph::new(findings.instance());
        let mut known = positions(findings);
        let unplaced = known.iter().filter(|position| position.is_none()).count();
        known.resize(graph.sites.len(), None);
        let Layout { points, height } = Layout::new(&known, &graph.neighbours);
        let painter = Painter::new(findings, &graph, points);
        let mut sites: Vec<_> = (0..graph.sites.len()).map(|site| painter.site(site)).collect();
        sites.sort_by(|a, b| b.traffic.total_cmp(&a.traffic));
        sites.sort_by_key(|site| !site.migrated);
        let mut links: Vec<_> =
            graph.links.iter().map(|(&ends, arcs)| painter.link(ends, arcs)).collect();
        let busy = |link: &Link| link.before.width.max(link.after.width);
        links.sort_by(|a, b| busy(a).total_cmp(&busy(b)));
        Self { width: WIDTH, height, large: sites.len() > SMALL, sites, links, unplaced }
    }
}

/// Each router's place by its coordinates, or else by the drawing in its file.
fn positions(findings: &Findings) -> Vec<Option<Point>> {
    let routers = &findings.instance().routers;
    let places: Vec<_> = routers.iter().map(|router| router.lat.zip(router.lon)).collect();
    let drawn = &findings.loaded.positions;
    if drawn.iter().flatten().count() > places.iter().flatten().count() {
        drawn.clone()
    } else {
        layout::project(&places)
    }
}

struct Painter<'a> {
    findings: &'a Findings<'a>,
    instance: &'a Instance,
    graph: &'a Graph,
    points: Vec<Point>,
    before: Option<Vec<f64>>,
    after: Vec<f64>,
    most_traffic: f64,
    most_storage: f64,
    plain_radius: f64,
}

impl<'a> Painter<'a> {
    fn new(findings: &'a Findings<'a>, graph: &'a Graph, points: Vec<Point>) -> Self {
        let instance = findings.instance();
        let before = findings.before.as_ref().map(|design| design.loads(instance));
        let after = findings.design.loads(instance);
        let bundles = graph.links.values().chain(graph.groups.iter().flatten());
        let traffic =
            bundles.flat_map(|arcs| before.iter().chain([&after]).map(|on| sum(on, arcs)));
        let most_traffic = traffic.fold(f64::MIN_POSITIVE, f64::max);
        let storage = instance.router_ids().map(|router| findings.storage(router));
        let most_storage = storage.fold(f64::MIN_POSITIVE, f64::max);
        let plain_radius = if graph.sites.len() > SMALL { 2.8 } else { 4.5 };
        Self {
            findings,
            instance,
            graph,
            points,
            before,
            after,
            most_traffic,
            most_storage,
            plain_radius,
        }
    }

    fn site(&self, site: usize) -> Site {
        let node = self.graph.sites[site];
        let name = node_name(self.instance, node);
        let arcs = match node {
            Node::Producer(_) => self.instance.arcs_from(node),
            _ => self.instance.arcs_into(node),
        };
        let (mut radius, mut migrated) = (self.plain_radius, false);
        let role = match node {
            Node::Router(router) if self.findings.design.placement.is_migrated(router) => {
                let area = self.findings.storage(router) / self.most_storage;
                radius = SMALLEST_RADIUS + (LARGEST_RADIUS - SMALLEST_RADIUS) * area.sqrt();
                migrated = true;
                self.cache_tip(router)
            }
            Node::Router(router) if self.instance[router].migration == Migration::Forbidden => {
                "IP router, which may not migrate".to_owned()
            }
            Node::Router(_) => "IP router".to_owned(),
            Node::Producer(_) => "Producer".to_owned(),
            Node::Consumer(_) => "Consumer".to_owned(),
        };
        let (groups, openings) = self.surroundings(site, radius + GROUP_DISTANCE);
        Site {
            kind: kind(node),
            tip: format!("{name}\n{role}\nTraffic: {}", self.traffic(arcs)),
            name: self.short_name(node),
            at: self.points[site],
            radius,
            migrated,
            groups,
            openings,
            traffic: self.before.iter().chain([&self.after]).map(|on| sum(on, arcs)).sum(),
        }
    }

    fn cache_tip(&self, router: RouterId) -> String {
        let done = self.instance[router].migration == Migration::Done;
        format!(
            "{}, and stores {} (size {})",
            if done { "Had migrated already" } else { "Migrates" },
            counted(self.findings.design.placement.cache(router).len(), "object"),
            amount(self.findings.storage(router)),
        )
    }

    /// Puts each group, and then the name, in the widest angle that the site's links leave free.
    fn surroundings(&self, site: usize, distance: f64) -> (Vec<Group>, [f64; 3]) {
        let [x, y] = self.points[site];
        let toward = |&other: &usize| (self.points[other][1] - y).atan2(self.points[other][0] - x);
        let mut taken: Vec<f64> = self.graph.neighbours[site].iter().map(toward).collect();
        let bundles = self.graph.groups[site].iter().filter(|arcs| !arcs.is_empty());
        let group = |arcs: &Vec<ArcId>| {
            let angle = widest_opening(&mut taken);
            let ends =
                arcs.iter().flat_map(|&arc| [self.instance[arc].from, self.instance[arc].to]);
            let members: Vec<_> = ends.filter(|node| !matches!(node, Node::Router(_))).collect();
            let names: Vec<_> =
                members.iter().map(|&node| node_name(self.instance, node)).collect();
            let kind = kind(members[0]);
            let heading = format!("{}: {}", counted(arcs.len(), kind), listed(&names, 4));
            let to = [distance * angle.cos(), distance * angle.sin()];
            Group { kind, count: arcs.len(), link: self.line([0.0; 2], to, arcs, heading) }
        };
        (bundles.map(group).collect(), std::array::from_fn(|_| widest_opening(&mut taken)))
    }

    fn link(&self, (a, b): (usize, usize), arcs: &[ArcId]) -> Link {
        let names = [a, b].map(|site| node_name(self.instance, self.graph.sites[site]));
        self.line(self.points[a], self.points[b], arcs, names.join(" – "))
    }

    fn line(&self, from: Point, to: Point, arcs: &[ArcId], heading: String) -> Link {
        let stroke = |loads: &[f64]| Stroke {
            width: match sum(loads, arcs) / self.most_traffic {
                ..1e-9 => 0.0,
                share => THINNEST_LINK + (WIDEST_LINK - THINNEST_LINK) * share,
            },
            full: arcs.iter().any(|&arc| self.is_full(loads, arc)),
        };
        let mut tip = vec![heading, format!("Traffic: {}", self.traffic(arcs))];
        tip.extend(arcs.iter().take(MOST_TIP_LINES).map(|&arc| self.arc_tip(arc)));
        let before = self.before.as_ref().map(|loads| sum(loads, arcs));
        Link {
            from,
            to,
            middle: [0, 1].map(|axis| (from[axis] + to[axis]) / 2.0),
            length: layout::distance(from, to),
            before: self.before.as_deref().map_or(Stroke { width: 0.0, full: false }, stroke),
            after: stroke(&self.after),
            offload: before.map_or_else(String::new, |was| offload(was, sum(&self.after, arcs))),
            tip: tip.join("\n"),
        }
    }

    fn traffic(&self, arcs: &[ArcId]) -> String {
        let after = sum(&self.after, arcs);
        match self.before.as_ref().map(|loads| sum(loads, arcs)) {
            Some(before) if before > 0.0 => {
                let change = change(before, after);
                format!("{} before, {} after ({change})", amount(before), amount(after))
            }
            Some(_) if after > 0.0 => format!("none before, {} after", amount(after)),
            _ => amount(after),
        }
    }

    fn arc_tip(&self, id: ArcId) -> String {
        let (arc, load) = (self.instance[id], self.after[id.index()]);
        let [from, to] = [arc.from, arc.to].map(|node| self.short_name(node));
        let room = match arc.capacity {
            f64::INFINITY => "no limit".to_owned(),
            0.0 => "no capacity".to_owned(),
            _ if self.is_full(&self.after, id) => "full".to_owned(),
            capacity => format!("{} of {}", percent(load / capacity), amount(capacity)),
        };
        format!("{from} → {to}: {} ({room}), price {}", amount(load), amount(arc.price))
    }

    fn short_name(&self, node: Node) -> String {
        let name = label(self.instance, node);
        if name.chars().count() <= LONGEST_LABEL {
            return name;
        }
        name.chars().take(LONGEST_LABEL - 1).chain(['…']).collect()
    }

    fn is_full(&self, loads: &[f64], arc: ArcId) -> bool {
        let load = loads[arc.index()];
        load > 0.0 && load >= self.instance[arc].capacity * (1.0 - TOLERANCE)
    }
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
