//! `results.csv` and `summary.csv`.

use std::io::{self, Write};

use super::solve::Row;
use super::summary::Summary;
use super::{Question, Study};
use crate::text::inert;

type Column = (&'static str, fn(&Row) -> String);

const OUTCOME: &[Column] = &[
    ("status", |row| row.status.map_or("error".to_owned(), |status| status.to_string())),
    ("total_cost", |row| number(row.total_cost)),
    ("traffic_cost", |row| number(row.traffic_cost)),
    ("ip_cost", |row| number(row.ip_cost)),
    ("lower_bound", |row| number(row.lower_bound)),
    ("migrated", |row| number(row.migrated)),
    ("storage", |row| number(row.storage)),
    ("seconds", |row| number(row.seconds)),
    ("spend", |row| number(row.spend)),
    ("ip_status", |row| row.ip_status.map(|status| status.to_string()).unwrap_or_default()),
    ("limit", |row| row.limit.clone().unwrap_or_default()),
    ("error", |row| row.error.clone().unwrap_or_default()),
];
const SPLITTING: &[Column] = &[
    ("headroom", |row| number(row.headroom)),
    ("splittable_headroom", |row| number(row.splittable_headroom)),
    ("splittable_cost", |row| number(row.splittable_cost)),
];
/// These come last, so that a script that counts columns keeps working.
const LATER: &[Column] = &[
    ("release", |row| row.release.clone()),
    ("upgrade_cost", |row| number(row.upgrade_cost)),
    ("ip_upgrade_cost", |row| number(row.ip_upgrade_cost)),
    ("ip_lower_bound", |row| number(row.ip_lower_bound)),
];

/// Every study has these columns, whether or not they are among its keys.
const SETTING: [&str; 6] = ["topology", "alpha", "budget", "run", "method", "seed"];

pub(super) fn results(study: &Study, rows: &[Option<Row>], out: &mut dyn Write) -> io::Result<()> {
    let keys = study.sweep.keys.iter().map(|key| key.name.as_str()).enumerate();
    let (keys, names): (Vec<_>, Vec<_>) = keys.filter(|(_, name)| !SETTING.contains(name)).unzip();
    let splitting = if study.sweep.question == Question::Splitting { SPLITTING } else { &[] };
    let outcome = [OUTCOME, splitting, LATER].concat();

    let mut table = csv::Writer::from_writer(out);
    let header = SETTING.iter().chain(&names).chain(outcome.iter().map(|(name, _)| name));
    table.write_record(header.map(|name| inert(name).into_owned()))?;
    for row in rows.iter().flatten() {
        let case = &study.cases[row.case];
        let mut cells = vec![
            study.value(row.case, 0).to_owned(),
            number(row.alpha),
            number(row.budget),
            row.run.to_string(),
            case.method.to_owned(),
            case.seed_of(row.run).to_string(),
        ];
        cells.extend(keys.iter().map(|&key| study.value(row.case, key).to_owned()));
        cells.extend(outcome.iter().map(|(_, cell)| cell(row)));
        table.write_record(cells.iter().map(|cell| inert(cell).into_owned()))?;
    }
    table.flush()
}

pub(super) fn summary(study: &Study, summary: &Summary, out: &mut dyn Write) -> io::Result<()> {
    let mut header: Vec<_> = study.sweep.keys.iter().map(|key| key.name.clone()).collect();
    header.extend(["runs", "solved", "optimal"].map(String::from));
    for measure in summary.measures {
        header.extend(["mean", "ci95", "max"].map(|part| format!("{}_{part}", measure.name)));
    }
    let mut table = csv::Writer::from_writer(out);
    table.write_record(header.iter().map(|name| inert(name).into_owned()))?;
    for (case, result) in summary.cases.iter().enumerate() {
        let keys = 0..study.sweep.keys.len();
        let mut cells: Vec<_> =
            keys.map(|key| inert(study.value(case, key)).into_owned()).collect();
        cells.extend([result.runs, result.solved, result.optimal].map(|count| count.to_string()));
        for estimate in &result.estimates {
            let parts = estimate.map(|it| [Some(it.mean), it.margin, Some(it.max)]);
            cells.extend(parts.unwrap_or_default().map(number));
        }
        table.write_record(cells)?;
    }
    table.flush()
}

fn number(value: Option<f64>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}
