//! The hit curves of caches that learn, with each cache's point.

use icnplan_icn::{CurveSource, HitPoint};

use super::chart::{Axis, Chart, Point, Series};
use super::findings::Findings;
use super::names::name_of;
use crate::text::{listed, percent};

/// The largest caches that have curves of their own drawn.
const MOST_CURVES: usize = 5;

impl Findings<'_> {
    /// Where the curves are from, to follow "Hit curves".
    pub(super) fn curve_source(&self) -> Option<&'static str> {
        Some(match self.plan.curve_source? {
            CurveSource::Measured => {
                "measured from the logs, for the routers that share each cache"
            }
            CurveSource::Approximated => {
                "approximated from the demand (Che), as if requests were independent"
            }
            _ => "as given",
        })
    }

    /// `None` unless a cache learns.
    pub(super) fn hit_chart(&self) -> Option<Chart> {
        let (instance, plan) = (self.instance(), self.plan);
        let mut sizes: Vec<_> = plan.storage.iter().filter(|_| plan.variant().learns()).collect();
        sizes.sort_by(|one, other| other.1.total_cmp(&one.1));
        let (mut curves, mut caches) = (Vec::<(&[HitPoint], Vec<String>)>::new(), Vec::new());
        for (id, _) in sizes {
            let (router, name) = (instance.router_named(id)?, name_of(instance, id));
            let own = plan.hit_curves.iter().find(|it| it.0 == *id);
            let curve = own.map_or_else(|| instance.hit_curve_at(router), |own| &own.1);
            match curves.iter_mut().find(|known| known.0 == curve) {
                Some(known) => known.1.push(name.clone()),
                None => curves.push((curve, vec![name.clone()])),
            }
            caches.extend(self.design.placement.hit_point(router).map(|point| (point, name)));
        }
        curves.truncate(MOST_CURVES);
        let point = |it: HitPoint, name: &str, hollow| {
            let tip =
                format!("{name}\n{} hits {}", self.words.size(it.storage), percent(it.hit_ratio));
            Point { x: it.storage, y: it.hit_ratio, interval: None, hollow, tip }
        };
        let line = |(at, (curve, names)): (usize, &(&[HitPoint], Vec<String>))| {
            let name = if curves.len() == 1 { "Hit curve".to_owned() } else { listed(names, 1) };
            let points = curve
                .iter()
                .filter(|it| it.storage > 0.0)
                .map(|&it| point(it, &name, true))
                .collect();
            Series { name, look: if at == 0 { 0 } else { at + 1 }, points }
        };
        // Each is a series of its own, so that no line joins them.
        let mark = |(at, (own, _)): (usize, &(HitPoint, String))| {
            let names = Vec::from_iter(caches.iter().filter(|it| it.0 == *own).map(|it| &it.1));
            let name = if at == 0 { "A cache of this plan" } else { "" }.to_owned();
            Series { name, look: 1, points: vec![point(*own, &listed(&names, 6), false)] }
        };
        let series: Vec<_> = curves
            .iter()
            .enumerate()
            .map(line)
            .chain(caches.iter().enumerate().map(mark))
            .collect();
        let sizes: Vec<_> = series.iter().flat_map(|it| &it.points).map(|it| it.x).collect();
        (!caches.is_empty()).then(|| Chart {
            title: Vec::new(),
            x: Axis::logarithmic("Storage", &sizes, |size| self.words.size(size)),
            y: Axis::linear("Byte hit ratio", &[1.0], percent),
            series,
            reference: None,
            threshold: None,
        })
    }
}
