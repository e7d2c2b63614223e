//! What each heuristic and mode earns: the planner with one of them switched off, on fresh draws.

use std::time::Duration;

use icnplan::icn::{Instance, Routing, Status, Survive};
use icnplan::input::read_instance;
use icnplan::planner::{Method, Options};

use crate::cases::{backbone, drawn, fresh, has_reference_data, isp, location, upgrades_dominate};
use crate::{options, plan};

const LIMIT: Duration = Duration::from_secs(2);

/// A run is repeated up to this often, for about this many seconds.
const ROUNDS: u32 = 7;
const QUICK: f64 = 0.3;

struct Family {
    name: &'static str,
    instances: Vec<Instance>,
    options: Options,
}

pub(crate) fn report() -> anyhow::Result<()> {
    println!(
        "Ablation: how many times as long a proof takes, and by what percentage plans are dearer"
    );
    if !has_reference_data() {
        return Ok(());
    }
    let mut families = families()?;
    families.retain(|family| is_chosen("ICNPLAN_FAMILIES", family.name));
    let ablations = |options: &Options| {
        Vec::from_iter(options.ablations().filter(|it| is_chosen("ICNPLAN_PARTS", it.0)))
    };
    let mut rows: Vec<_> =
        ablations(&Options::default()).into_iter().map(|it| (it.0, String::new())).collect();
    for Family { instances, options, .. } in &families {
        let without = ablations(options).into_iter().map(|it| it.1);
        let variants: Vec<_> = without.chain([options.clone()]).collect();
        let results: Vec<_> =
            instances.iter().map(|it| race(it, &variants)).collect::<Result<_, _>>()?;
        for (variant, row) in rows.iter_mut().enumerate() {
            let pairs = results.iter().map(|it| (it[variant], it[it.len() - 1]));
            let slower = pairs.clone().map(|(part, whole)| (part.effort / whole.effort).ln());
            let ratio = (slower.sum::<f64>() / results.len() as f64).exp();
            // A plan that only one of them finds counts as a tenth of the cost.
            let dearer = pairs.map(|(part, whole)| (part.cost / whole.cost).ln().clamp(-0.1, 0.1));
            let excess =
                100.0 * dearer.filter(|it| !it.is_nan()).sum::<f64>() / results.len() as f64;
            row.1 += &format!(" {ratio:>7.2} {excess:>+5.2}");
        }
    }
    let names: String = families.iter().map(|family| format!(" {:>13}", family.name)).collect();
    println!("{:<24}{names}", "Without");
    rows.iter().for_each(|(name, cells)| println!("{name:<24}{cells}"));
    Ok(())
}

/// All are, unless the variable lists some, with semicolons between.
fn is_chosen(variable: &str, name: &str) -> bool {
    std::env::var(variable).ok().is_none_or(|list| list.split(';').any(|it| it == name))
}

#[derive(Clone, Copy)]
struct Best {
    /// The time. A run that stops short counts the limit again for each halving of its gap to come.
    effort: f64,
    cost: f64,
}

/// The variants take turns, as the machine's speed drifts, and quick ones count their best of several.
fn race(instance: &Instance, variants: &[Options]) -> anyhow::Result<Vec<Best>> {
    let mut results = vec![Best { effort: f64::INFINITY, cost: f64::INFINITY }; variants.len()];
    for round in 0..ROUNDS {
        for (options, best) in variants.iter().zip(&mut results) {
            if round > 0 && f64::from(round) * best.effort > QUICK {
                continue;
            }
            let plan = plan(instance, options)?;
            let left = 1.0 + (plan.gap().unwrap_or(1.0) / options.gap).max(1.0).log2();
            best.effort = best.effort.min(match plan.status {
                Status::Optimal | Status::Infeasible => plan.seconds,
                _ => LIMIT.as_secs_f64() * left,
            });
            best.cost = best.cost.min(plan.total_cost.unwrap_or(f64::INFINITY));
        }
    }
    Ok(results)
}

fn families() -> anyhow::Result<Vec<Family>> {
    let family = |name, gap, routing, instances: anyhow::Result<_>| {
        let mut options = options(Method::Auto, gap);
        (options.time_limit, options.variant.routing) = (Some(LIMIT), routing);
        if routing == Routing::Igp {
            options.variant.survive = Survive::of(["links", "risks", "caches"]).unwrap_or_default();
        }
        anyhow::Ok(Family { name, instances: instances?, options })
    };
    let draws = |options: &str| {
        let draw =
            |seed: usize| drawn(["abilene", "geant"][seed % 2], &format!("{options} seed={seed}"));
        (11..17).map(|seed| Ok(draw(seed)?.instance)).collect()
    };
    let backbones = |rows: &[(&str, f64)]| {
        let draw = |(&(name, growth), seed)| {
            backbone(name, &format!("--objects 100 --growth {growth} --seed {seed}"))
        };
        rows.iter().zip(11..).map(|it| Ok(read_instance(draw(it)?)?)).collect()
    };
    let dear = || {
        let draws = ["AttMpls", "Claranet", "Geant2009", "Bellcanada"].into_iter().zip(11..);
        draws.map(|(name, seed)| Ok(read_instance(upgrades_dominate(name, seed)?)?)).collect()
    };
    let sized = || {
        let draw = |(name, seed)| {
            let options = format!("--objects 100 --growth 0 --seed {seed}");
            let mut draft = read_instance(backbone(name, &options)?)?.into_draft();
            draft.routers.iter_mut().for_each(|router| router.max_storage = None);
            draft.budget /= 2.0;
            Ok(Instance::new(draft)?)
        };
        ["Abilene", "AttMpls", "Claranet"].repeat(2).into_iter().zip(11..).map(draw).collect()
    };
    let isps = |options: &str| {
        let draw = |(name, seed)| isp(name, &format!("--objects 20 {options} --seed {seed}"));
        ["Abilene", "AttMpls"]
            .into_iter()
            .zip(33..)
            .map(|it| Ok(read_instance(draw(it)?)?))
            .collect()
    };
    let files = ["1111EuclS", "1123UnifS", "MP2", "pmed15", "pmed20", "ga250b-2"].iter();
    let locations = files.map(|it| Ok(read_instance(location(&format!("{it}.txt.gz"), "")?)?));
    let (geant, dfn, whole) = ("Geant2009", "Dfn", Routing::Unsplittable);
    [
        family("paper", 1e-4, whole, Ok(fresh()?.into_iter().map(|it| it.instance).collect())),
        family("tight", 1e-3, whole, draws("capacity=1 access_capacity=10 budget=7x")),
        family("location", 1e-4, whole, locations.collect()),
        family("roomy", 1e-3, whole, backbones(&[(geant, 0.0), (dfn, 0.0), ("Deltacom", 0.0)])),
        family(
            "backbones",
            5e-3,
            whole,
            backbones(&[(geant, 1.5), (geant, 2.0), (dfn, 1.5), (dfn, 2.0)].repeat(2)),
        ),
        family("sizes", 1e-5, whole, sized()),
        family(
            "full",
            1e-3,
            whole,
            backbones(
                &[("Abilene", 2.5), ("AttMpls", 2.5), ("Claranet", 2.5), (geant, 2.0)].repeat(3),
            ),
        ),
        family("dear, split", 0.01, Routing::Splittable, dear()),
        family("dear", 0.05, whole, dear()),
        family("igp", 0.03, Routing::Igp, isps("--any-amount")),
        family("igp, units", 0.1, Routing::Igp, isps("")),
    ]
    .into_iter()
    .collect()
}
