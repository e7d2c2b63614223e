//! The capacity rows, which give way when the goal is to measure how far they are from holding.

use icnplan_milp::{Domain, Expr, sum};

use crate::formulation::builder::Builder;
use crate::formulation::{Goal, Result};

/// (7) An arc carries no more than its capacity. `loads` has each arc's load in units of flow.
pub(super) fn build(b: &mut Builder, loads: Vec<Expr>) -> Result {
    let goal = b.scope.goal;
    let congestion =
        (goal == Goal::Congestion).then(|| b.column("congestion", (), Domain::NON_NEGATIVE));
    let congestion = congestion.transpose()?;
    congestion.into_iter().for_each(|col| b.charge(&[goal], col, 1.0));
    for (arc, load) in b.instance.arc_ids().zip(loads) {
        let capacity = b.capacity(arc);
        if capacity.is_infinite() || load.is_constant() {
            continue;
        }
        let limit = match goal {
            Goal::Cost | Goal::Spending => Expr::from(capacity),
            Goal::Congestion => capacity * sum(congestion),
            Goal::Overload => {
                let overload = b.column("overload", arc, Domain::NON_NEGATIVE)?;
                b.charge(&[goal], overload, b.rate_unit);
                capacity + overload
            }
        };
        b.row("capacity", arc, load.at_most(limit))?;
    }
    Ok(())
}
