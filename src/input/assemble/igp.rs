//! Adds what a scenario and its tables say to an IGP: other traffic, peaks, the highest loads and a hit
//! curve.

use icnplan_icn::{Contents, Draft, Node, Peak};

use crate::input::Scenario;
use crate::input::peak::RouterPeak;
use crate::input::tables::Tables;
use crate::text::{amount, counted, listed, percent, quoted, setting};

/// Each takes the place of an instance's own.
pub(super) fn add(
    draft: &mut Draft,
    tables: &Tables,
    scenario: &Scenario,
    given: &mut Vec<String>,
    notes: &mut Vec<String>,
) {
    if let Some(traffic) = &tables.traffic {
        draft.traffic.clone_from(traffic);
        given.push(format!("other traffic of {}", amount(traffic.iter().map(|it| it.rate).sum())));
    }
    if let Some(peaks) = &tables.peaks {
        let mut consumers = vec![Vec::new(); draft.routers.len()];
        for arc in &draft.arcs {
            if let (Node::Router(router), Node::Consumer(consumer)) = (arc.from, arc.to) {
                consumers[router.index()].push(consumer);
            }
        }
        let peak = |RouterPeak { id, factor, routers }: &RouterPeak| {
            let mut peak = Peak::new(id, *factor);
            for &(router, factor) in routers {
                peak.consumers
                    .extend(consumers[router.index()].iter().map(|&consumer| (consumer, factor)));
            }
            // A consumer that hangs from several routers has the highest of their factors.
            peak.consumers
                .sort_by(|one, other| one.0.cmp(&other.0).then(other.1.total_cmp(&one.1)));
            peak.consumers.dedup_by_key(|it| it.0);
            peak
        };
        draft.peaks = peaks.iter().map(peak).collect();
        given.push(counted(peaks.len(), "peak"));
        let mut idle: Vec<_> = peaks.iter().flat_map(|peak| &peak.routers).map(|it| it.0).collect();
        idle.retain(|router| consumers[router.index()].is_empty());
        idle.sort_unstable();
        idle.dedup();
        if !idle.is_empty() {
            let names: Vec<_> =
                idle.into_iter().map(|it| quoted(&draft[it].id).to_string()).collect();
            notes.push(format!(
                "a peak has a factor for {}, where there is no demand",
                listed(&names, 4)
            ));
        }
    }
    if let Some(table) = &tables.hit_curve {
        draft.hit_curve.clone_from(&table.points);
        draft.routers.iter_mut().for_each(|router| router.hit_curve.clear());
        given.push(format!("a hit curve of {}", counted(table.points.len(), "point")));
        if scenario.contents != Some(Contents::Lru) {
            notes.push(format!(
                "the hit curve is used only with {}",
                setting("contents", Contents::Lru)
            ));
        }
    }
    if let Some(max_load) = scenario.max_load {
        draft.max_load = max_load;
        let [normal, failed] = [max_load.normal, max_load.failed].map(percent);
        given.push(format!("loads of up to {normal}, and {failed} after a failure"));
    }
}
