//! What a plan under an IGP survives, who is cut off all the same, and each arc's worst case.

use icnplan_icn::internal::Case;
use icnplan_icn::{CutOff, Failure, Instance};
use serde::Serialize;

use super::findings::Findings;
use super::links::added;
use super::names::{arc_name, name_of, place_of};
use crate::text::{amount, counted, listed, measured, percent, printable};

/// The direction of a link that comes nearer to full.
#[derive(Serialize)]
pub(super) struct Worst {
    name: String,
    /// With what is added.
    capacity: f64,
    usual: f64,
    load: f64,
    case: String,
}

/// `link A - B at evening`, as tables have it.
pub(super) fn case_name(peak: Option<&str>, failed: Option<String>) -> String {
    failed.unwrap_or_else(|| "no failure".to_owned())
        + &peak.map(|it| format!(" at {it}")).unwrap_or_default()
}

pub(super) fn name_of_case(instance: &Instance, case: Case) -> String {
    let (peak, failed) = case.named(instance);
    case_name(peak.as_deref(), failed.as_ref().map(Failure::to_string))
}

impl Findings<'_> {
    /// By arc. It is empty unless traffic follows an IGP.
    pub(super) fn worst_cases(&self) -> &[(Case, f64)] {
        self.design.steered.as_ref().map_or(&[], |steered| &steered.worst)
    }

    /// The fullest first.
    pub(super) fn worst_links(&self) -> Vec<Worst> {
        let (instance, mut seen) = (self.instance(), std::collections::BTreeSet::new());
        let (added, usual) = (added(instance, Some(self.plan)), self.design.loads(instance));
        let capacity = |at: usize| instance.arcs[at].capacity + added[at];
        let mut arcs: Vec<_> = instance.arc_ids().zip(self.worst_cases()).collect();
        arcs.retain(|(arc, worst)| worst.1 > 0.0 && capacity(arc.index()).is_finite());
        arcs.sort_by(|a, b| {
            ((b.1.1 / capacity(b.0.index())) as f32)
                .total_cmp(&((a.1.1 / capacity(a.0.index())) as f32))
                .then(b.1.1.total_cmp(&a.1.1))
        });
        arcs.retain(|&(arc, _)| {
            seen.insert((
                instance[arc].from.min(instance[arc].to),
                instance[arc].from.max(instance[arc].to),
            ))
        });
        let worst = |(arc, &(case, load)): (icnplan_icn::ArcId, &(Case, f64))| Worst {
            name: arc_name(instance, arc, "→"),
            capacity: capacity(arc.index()),
            usual: usual[arc.index()],
            load,
            case: printable(&name_of_case(instance, case)).into_owned(),
        };
        arcs.into_iter().map(worst).collect()
    }

    /// `None` unless traffic follows an IGP.
    pub(super) fn survives(&self) -> Option<String> {
        let (instance, mut kinds) = (self.instance(), self.plan.survive.names());
        kinds.retain(|&kind| kind != "risks" || !instance.risks.is_empty());
        self.words.is_igp.then_some(())?;
        let peaks = (!instance.peaks.is_empty())
            .then(|| format!(", as given and at {}", counted(instance.peaks.len(), "peak")));
        let [normal, failed] = [instance.max_load.normal, instance.max_load.failed];
        let limit =
            |share: f64| if share == 1.0 { "its capacity".to_owned() } else { percent(share) };
        let peaks = peaks.unwrap_or_default();
        Some(match &kinds[..] {
            [] => format!(
                "Every link keeps within {}{peaks}. No failure was planned for.",
                limit(normal)
            ),
            _ => {
                let kinds: Vec<_> = kinds.iter().map(|kind| kind.trim_end_matches('s')).collect();
                let otherwise = (normal != failed)
                    .then(|| format!(" With none it keeps within {}.", limit(normal)));
                let kinds = listed(&kinds, 4).replace(" and ", " or ");
                format!(
                    "Every link keeps within {} after any single failure of a {kinds}{peaks}.{}",
                    limit(failed),
                    otherwise.unwrap_or_default()
                )
            }
        })
    }

    /// A line for each failure that leaves traffic with no path, the largest loss of demand first.
    pub(super) fn cut_off(&self) -> Vec<String> {
        let (instance, rate) = (self.instance(), |rate| measured(rate, self.loaded.rate_unit));
        let mut all: Vec<_> = self.design.steered.iter().flat_map(|it| &it.cut_off).collect();
        all.sort_by(|one, other| other.demand.total_cmp(&one.demand));
        let line = |CutOff { failed, consumers, demand, traffic, .. }: &CutOff| {
            let places: Vec<_> =
                consumers.iter().map(|it| name_of(instance, place_of(instance, it))).collect();
            let mut lost = Vec::from_iter(
                (*demand > 0.0).then(|| format!("{} ({})", listed(&places, 6), rate(*demand))),
            );
            lost.extend((*traffic > 0.0).then(|| format!("{} of other traffic", amount(*traffic))));
            let cause = failed.as_ref().map_or("always".to_owned(), Failure::to_string);
            format!("{}: {}", printable(&cause), lost.join(", and "))
        };
        all.into_iter().map(line).collect()
    }
}
