//! Explains an infeasible model by a minimal set of rows and bounds that conflict.

mod walk;

use std::collections::HashSet;
use std::time::Duration;

use icnplan_milp::{Col, Domain, Model, ModelError, Row};

use crate::monitor::Clock;
use crate::{Backend, Error, Limit, Monitor, Settings, Termination, solve};
use walk::Walker;

/// The least time that one test gets. Without its bounds, an integer column can keep a solver
/// searching for ever.
const LEAST_PATIENCE: Duration = Duration::from_secs(5);

/// One of a column's two bounds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    /// The least value.
    Lower,
    /// The greatest value.
    Upper,
}

/// Rows and bounds that no point satisfies together, while integer columns stay whole.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Conflict {
    /// The rows, in the model's order.
    pub rows: Vec<Row>,
    /// The bounds, in the model's order.
    pub bounds: Vec<(Col, Side)>,
    /// `None` if the conflict is minimal: without any one member, the rest can be satisfied.
    /// Otherwise the limit that left this unproven.
    pub limit: Option<Limit>,
}

impl Conflict {
    /// The conflict as a model of its own, to print or to write as a file.
    ///
    /// `model` is the one that was explained. The result has no objective, and only the columns
    /// that the conflict mentions.
    pub fn to_model(&self, model: &Model) -> Model {
        let rows = self.rows.iter().map(|&row| Member::Row(row));
        let bounds = self.bounds.iter().map(|&(col, side)| Member::Bound(col, side));
        part(model, &rows.chain(bounds).collect::<Vec<_>>(), Integers::Kept).model
    }
}

/// Finds a minimal conflict in an infeasible LP or MILP, with any backend.
///
/// It drops members in runs that double while the rest stays infeasible, so a conflict of `k`
/// members among `n` takes at most O(k log(n / k)) solves. The time limit is for all of them: past it,
/// the conflict is true but may not be minimal. A model not proven infeasible is an error.
pub fn explain_infeasibility(
    backend: &dyn Backend,
    model: &Model,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Conflict, Error> {
    let clock = Clock::start(settings, monitor);
    let settings = settings.for_a_side_solve();
    let monitor = monitor.without_figures();
    let mut filter = Filter { backend, model, settings, monitor, clock, patience: None };
    let mut members = members_of(model);
    match filter.test(&members, Integers::Kept)? {
        Finding::Infeasible => {}
        Finding::Feasible(_) => return Err(Error::Request("the model is feasible".into())),
        Finding::Undecided(limit) => {
            let reason = format!("the {} limit came before a proof of infeasibility", limit.name());
            return Err(Error::Request(reason));
        }
    }
    filter.patience = Some(LEAST_PATIENCE.max(20 * filter.clock.elapsed()));
    // Where the relaxation is infeasible too, cheap LPs do most of the work.
    if model.integer_count() > 0 && filter.test(&members, Integers::Relaxed)? == Finding::Infeasible
    {
        filter.shrink(&mut members, Integers::Relaxed)?;
    }
    let limit = filter.shrink(&mut members, Integers::Kept)?;
    let mut conflict = Conflict { rows: Vec::new(), bounds: Vec::new(), limit };
    for member in members {
        match member {
            Member::Row(row) => conflict.rows.push(row),
            Member::Bound(col, side) => conflict.bounds.push((col, side)),
        }
    }
    Ok(conflict)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Member {
    Row(Row),
    Bound(Col, Side),
}

#[derive(Clone, Copy, PartialEq)]
enum Integers {
    Kept,
    Relaxed,
}

#[derive(PartialEq)]
enum Finding {
    Infeasible,
    /// With a point, which has a value for every column of the whole model.
    Feasible(Vec<f64>),
    Undecided(Limit),
}

/// Rows come first and so are dropped first, which favours conflicts with few rows.
fn members_of(model: &Model) -> Vec<Member> {
    let bounds = model.columns().flat_map(|col| {
        let Domain { lower, upper, .. } = model.domain(col);
        let sides = [(lower, Side::Lower), (upper, Side::Upper)].into_iter();
        sides.filter(|(bound, _)| bound.is_finite()).map(move |(_, side)| Member::Bound(col, side))
    });
    model.rows().map(Member::Row).chain(bounds).collect()
}

struct Filter<'a> {
    backend: &'a dyn Backend,
    model: &'a Model,
    settings: Settings,
    monitor: Monitor,
    clock: Clock,
    /// The time for one test.
    patience: Option<Duration>,
}

impl Filter<'_> {
    /// Drops every member that the conflict does not need. Returns the limit that left one in
    /// doubt, if any did.
    fn shrink(
        &self,
        members: &mut Vec<Member>,
        integers: Integers,
    ) -> Result<Option<Limit>, Error> {
        let walker = Walker::new(self.model);
        let (mut kept, mut run, mut doubt) = (HashSet::new(), members.len().div_ceil(2), None);
        loop {
            let untested = members.iter().copied().filter(|member| !kept.contains(member));
            let suspects: Vec<_> = untested.take(run).collect();
            if suspects.is_empty() {
                return Ok(doubt);
            }
            if let Some(limit) = self.clock.expired() {
                return Ok(Some(limit));
            }
            let dropped: HashSet<_> = suspects.iter().collect();
            let rest: Vec<_> = members.iter().copied().filter(|m| !dropped.contains(m)).collect();
            match self.test(&rest, integers)? {
                Finding::Infeasible => {
                    (*members, run) = (rest, suspects.len() * 2);
                    continue;
                }
                Finding::Feasible(point) => {
                    kept.extend(walker.needed(members, &suspects, point, integers));
                }
                Finding::Undecided(limit) if suspects.len() == 1 => doubt = Some(limit),
                Finding::Undecided(_) => {}
            }
            if let [only] = suspects[..] {
                kept.insert(only);
            }
            run = suspects.len().div_ceil(2);
        }
    }

    fn test(&self, members: &[Member], integers: Integers) -> Result<Finding, Error> {
        let part = part(self.model, members, integers);
        let time_limit = self.clock.remaining().into_iter().chain(self.patience).min();
        let mut settings = Settings { time_limit, ..self.settings.clone() };
        if self.settings.time_limit.is_none() {
            settings = settings.limited_only_if_possible(self.backend);
        }
        let outcome = solve(self.backend, &part.model, &settings, &self.monitor)?;
        Ok(match outcome.solution {
            _ if outcome.termination == Termination::Infeasible => Finding::Infeasible,
            Some(solution) => {
                let value =
                    |copy: &Option<Col>| copy.map_or(0.0, |col| solution.values[col.index()]);
                Finding::Feasible(part.copies.iter().map(value).collect())
            }
            None => Finding::Undecided(outcome.limit.unwrap_or(Limit::Precision)),
        })
    }
}

/// The model of some members, with no objective and no column that they do not mention.
struct Part {
    model: Model,
    /// Each column of the whole model, in this one.
    copies: Vec<Option<Col>>,
}

fn part(model: &Model, members: &[Member], integers: Integers) -> Part {
    try_part(model, members, integers).expect("a part of a valid model is valid")
}

fn try_part(model: &Model, members: &[Member], integers: Integers) -> Result<Part, ModelError> {
    let mut domains = vec![None; model.column_count()];
    for &member in members {
        match member {
            Member::Row(row) => model.terms(row).for_each(|(col, _)| {
                domains[col.index()].get_or_insert(Domain::FREE);
            }),
            Member::Bound(col, side) => {
                let domain = domains[col.index()].get_or_insert(Domain::FREE);
                match side {
                    Side::Lower => domain.lower = model.domain(col).lower,
                    Side::Upper => domain.upper = model.domain(col).upper,
                }
            }
        }
    }
    let mut part = Model::new(model.name());
    let mut copies = vec![None; model.column_count()];
    for (col, domain) in model.columns().zip(domains) {
        let Some(mut domain) = domain else { continue };
        domain.integer = integers == Integers::Kept && model.domain(col).integer;
        copies[col.index()] = Some(part.add_column(model.column_name(col).to_string(), domain)?);
    }
    for &member in members {
        let Member::Row(row) = member else { continue };
        let terms = model.terms(row).filter_map(|(col, a)| Some((copies[col.index()]?, a)));
        let (lower, upper) = model.row_bounds(row);
        part.add_row_of_terms(model.row_name(row).to_string(), terms, lower, upper)?;
    }
    Ok(Part { model: part, copies })
}
