//! A conflict is infeasible, and feasible without any one member.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use icnplan_backends::{
    Backend, Claim, Conflict, Error, Monitor, Settings, Side, Termination, explain_infeasibility,
};
use icnplan_milp::{Domain, Model};
use proptest::prelude::*;

use crate::random::{config, models, solved};
use crate::{available, linked};

fn explained(backend: &dyn Backend, model: &Model) -> Result<Conflict, Error> {
    explain_infeasibility(backend, model, &Settings::default(), &Monitor::default())
}

#[test]
fn a_conflict_names_the_rows_and_bounds_that_clash() {
    let mut model = Model::new("clash");
    let x = model.add_column("x", Domain::integer(0.0, 10.0)).unwrap();
    let y = model.add_column("y", Domain::continuous(0.0, 0.5)).unwrap();
    let z = model.add_column("z", Domain::NON_NEGATIVE).unwrap();
    model.add_row("harmless", (x + z).at_least(1.0)).unwrap();
    let odd = model.add_row("odd", (2.0 * x + y).equals(7.0)).unwrap();
    for backend in linked().chain(available("glpk")) {
        let conflict = explained(&*backend, &model).unwrap();
        assert_eq!((conflict.rows, conflict.limit), (vec![odd], None), "{backend:?}");
        assert_eq!(conflict.bounds, [(y, Side::Lower), (y, Side::Upper)], "{backend:?}");
    }
}

#[test]
fn a_long_chain_takes_few_solves() {
    let mut model = Model::new("chain");
    let days: Vec<_> =
        (0..300).map(|day| model.add_column(format!("x{day}"), Domain::FREE).unwrap()).collect();
    for (day, &today) in days.iter().enumerate() {
        let tomorrow = days[(day + 1) % days.len()];
        model.add_row(format!("after{day}"), tomorrow.at_least(today + 1.0)).unwrap();
    }
    let Some(backend) = linked().next() else { return };
    let counting = Counting(backend, AtomicUsize::new(0));
    assert_eq!(explained(&counting, &model).unwrap().rows.len(), 300);
    assert!(counting.1.into_inner() < 20);
}

struct Counting(Arc<dyn Backend>, AtomicUsize);

impl Backend for Counting {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn version(&self) -> String {
        self.0.version()
    }

    fn run(&self, model: &Model, settings: &Settings, monitor: &Monitor) -> Result<Claim, Error> {
        self.1.fetch_add(1, Ordering::Relaxed);
        self.0.run(model, settings, monitor)
    }
}

proptest! {
    #![proptest_config(config(25))]

    #[test]
    fn conflicts_are_infeasible_and_minimal(model in models(0.2)) {
        for backend in linked() {
            let is_infeasible =
                |model: &Model| solved(&*backend, model, false).termination == Termination::Infeasible;
            let Ok(conflict) = explained(&*backend, &model) else {
                prop_assert!(!is_infeasible(&model));
                continue;
            };
            prop_assert!(is_infeasible(&conflict.to_model(&model)) && conflict.limit.is_none());
            for member in 0..conflict.rows.len() + conflict.bounds.len() {
                let mut smaller = conflict.clone();
                match member.checked_sub(conflict.rows.len()) {
                    None => drop(smaller.rows.remove(member)),
                    Some(bound) => drop(smaller.bounds.remove(bound)),
                }
                prop_assert!(!is_infeasible(&smaller.to_model(&model)), "{:?}\n{}", conflict, model);
            }
        }
    }
}
