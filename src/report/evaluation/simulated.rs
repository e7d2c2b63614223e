//! Words for the evaluation of a plan that follows the IGP. A failure is told at its worst peak.

use icnplan_icn::Status;

use super::{Account, Column, Row, failure_name, losers};
use crate::analysis::{ArcLoad, Case, Evaluation, Failure};
use crate::input::Loaded;
use crate::report::names::name_of;
use crate::text::{amount, counted, measured, percent, printable};

pub(in crate::report) fn account<'a>(loaded: &'a Loaded, found: &'a Evaluation) -> Account<'a> {
    let (ranked, bare) = (ranked(found), found.without_caches.as_deref().map(ranked));
    let mut columns = vec![Column::number("Fullest"), Column::number("Overload").roomy()];
    columns.extend(bare.as_ref().map(|_| Column::number("No caches")));
    columns.extend([Column::number("Cut off"), Column::text("Fullest link").roomy()]);
    columns.extend(
        ranked
            .iter()
            .any(|it| !it.losses.is_empty())
            .then(|| Column::text("Who is cut off").roomy()),
    );
    let row = |&case: &&'a Case| {
        let rate = |rate: Option<f64>| {
            rate.filter(|&it| it > 0.0).map(|it| measured(it, loaded.rate_unit)).unwrap_or_default()
        };
        // With no caches, the failure of one is no failure.
        let failed = case.failed.as_ref().filter(|it| !matches!(it, Failure::Cache(_)));
        let same = bare.as_ref().map(|bare| bare.iter().find(|it| it.failed.as_ref() == failed));
        let mut cells = vec![fullness(case), rate(case.overload)];
        cells.extend(same.map(|it| it.map(|it| fullness(it)).unwrap_or_default()));
        cells.extend([rate(case.unserved), place(loaded, case), losers(case)]);
        cells.truncate(columns.len());
        let outcome = format!("the fullest link is at {}", cells[0]);
        Row {
            case,
            name: failure_name(&loaded.instance, case),
            outcome,
            cells,
            is_bad: case.overload > Some(0.0),
        }
    };
    let rows = ranked.iter().map(row).collect();
    let unknown = found.cases.iter().filter(|case| case.status == Status::Unknown).count();
    let stopped =
        (unknown > 0).then(|| format!(" The run stopped before {}.", counted(unknown, "failure")));
    Account {
        growth: format!("All traffic {}.", growth(found)),
        failures: failures(loaded, &ranked),
        without_caches: found.without_caches.as_deref().zip(bare).map(|(found, ranked)| {
            let failures = Some(overloads(&ranked))
                .filter(|_| ranked.len() > 1)
                .map(|it| format!(", and {it}"));
            format!(
                "With no caches, all traffic {}{}.",
                growth(found),
                failures.unwrap_or_default()
            )
        }),
        proof: "Each case is simulated with the plan's own steering, and nothing is dropped."
            .to_owned()
            + &stopped.unwrap_or_default(),
        columns,
        rows,
    }
}

/// No failure, and then the failures from the worst down.
fn ranked(found: &Evaluation) -> Vec<&Case> {
    let mut cases: Vec<_> = found.cases.iter().filter(|case| !case.loads.is_empty()).collect();
    // Figures that differ by their rounding alone are a tie.
    let badness = |case: &Case| {
        (
            case.failed.is_none(),
            [case.overload, case.unserved, Some(case.fullness())].map(|it| it.map(|it| it as f32)),
        )
    };
    cases.sort_by(|one, other| {
        badness(other).partial_cmp(&badness(one)).unwrap_or(std::cmp::Ordering::Equal)
    });
    cases
}

fn growth(found: &Evaluation) -> String {
    match found.headroom {
        None => "can grow without limit".to_owned(),
        Some(0.9995..1.0005) => "fits with no failure, and has no room to grow".to_owned(),
        Some(factor @ ..1.0) => {
            format!("fits only at {} times its rate, even with no failure", amount(factor))
        }
        Some(factor) => format!("can grow {} times with no failure", amount(factor)),
    }
}

fn overloads(ranked: &[&Case]) -> String {
    let all = counted(ranked.len() - 1, "single failure");
    match ranked[1..].iter().filter(|case| case.overload > Some(0.0)).count() {
        0 => format!("none of {all} overloads a link"),
        1 => format!("1 of {all} overloads a link"),
        count => format!("{count} of {all} overload a link"),
    }
}

fn failures(loaded: &Loaded, ranked: &[&Case]) -> Option<String> {
    let (worst, name) = (ranked.get(1)?, |case| failure_name(&loaded.instance, case));
    let mut text = overloads(ranked).replacen("none", "None", 1) + ".";
    if worst.overload > Some(0.0) {
        text += &format!(
            " The worst, {}, puts {} on {}.",
            name(worst),
            fullness(worst),
            place(loaded, worst)
        );
    }
    let cutting = ranked[1..].iter().filter(|case| !case.losses.is_empty());
    if let Some(most) = cutting
        .clone()
        .max_by(|a, b| a.unserved.unwrap_or(0.0).total_cmp(&b.unserved.unwrap_or(0.0)))
    {
        let (count, rate) =
            (counted(cutting.count(), "failure"), measured(most.unserved?, loaded.rate_unit));
        text += &format!(
            "\nAfter {count} some demand has no path: {rate} at most, after {}.",
            name(most)
        );
    }
    Some(text)
}

fn fullness(case: &Case) -> String {
    if case.fullness().is_finite() { percent(case.fullness()) } else { "over 100%".to_owned() }
}

/// The fullest arc, and the peak.
fn place(loaded: &Loaded, case: &Case) -> String {
    let Some(ArcLoad { from, to, .. }) = &case.fullest else { return String::new() };
    let [from, to] = [from, to].map(|end| name_of(&loaded.instance, end));
    let peak = case.peak.as_ref().map(|peak| format!(" at {}", printable(peak)));
    format!("{from} → {to}{}", peak.unwrap_or_default())
}
