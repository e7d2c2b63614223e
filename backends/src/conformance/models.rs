//! Models whose optimum is known by construction, or by dynamic programming.

use icnplan_milp::{Col, Domain, Model, Sense, sum};

use super::Checked;
use crate::solve::sign;

/// A model, its optimal objective, and a feasible point that is worse.
pub(super) struct Known {
    pub(super) model: Model,
    pub(super) optimum: f64,
    pub(super) poor_point: Vec<f64>,
}

impl Known {
    /// Whether a value is better than any point can be.
    pub(super) fn beats_optimum(&self, value: f64) -> bool {
        sign(&self.model) * (self.optimum - value) > 1e-6 * self.optimum.abs()
    }

    /// Whether a bound would rule the optimum out.
    pub(super) fn is_false_bound(&self, bound: f64) -> bool {
        sign(&self.model) * (bound - self.optimum) > 1e-6 * self.optimum.abs()
    }
}

/// A 0-1 knapsack to maximise, whose values lie close to its weights so that it needs branching.
pub(super) fn knapsack(items: usize, constant: f64) -> Checked<Known> {
    let mut draw = Draw(1);
    let weights: Vec<_> = (0..items).map(|_| 20.0 + draw.below(80)).collect();
    let values: Vec<_> = weights.iter().map(|weight| weight + draw.below(20)).collect();
    let capacity = (weights.iter().sum::<f64>() / 2.0).floor();

    let mut model = Model::new("knapsack");
    let take = columns(&mut model, "take", items, Domain::BINARY)?;
    model.add_row("weight", sum(take.iter().copied().zip(weights.clone())).at_most(capacity))?;
    model.maximize(sum(take.iter().copied().zip(values.clone())) + constant)?;

    let mut best = vec![0.0; capacity as usize + 1];
    for (weight, value) in weights.iter().map(|&weight| weight as usize).zip(values) {
        for room in (weight..best.len()).rev() {
            best[room] = f64::max(best[room], best[room - weight] + value);
        }
    }
    let poor_point = (0..items).map(|item| f64::from(item == 0)).collect();
    Ok(Known { model, optimum: best[capacity as usize] + constant, poor_point })
}

/// A market split: points are easy to find, and the planted one that misses no target takes years.
pub(super) fn endless(sense: Sense) -> Checked<Known> {
    const PRODUCTS: usize = 12;
    const SHOPS: usize = 110;
    let (mut draw, mut model) = (Draw(2), Model::new("endless"));
    let chosen = columns(&mut model, "chosen", SHOPS, Domain::BINARY)?;
    let under = columns(&mut model, "under", PRODUCTS, Domain::NON_NEGATIVE)?;
    let over = columns(&mut model, "over", PRODUCTS, Domain::NON_NEGATIVE)?;
    let planted: Vec<_> = (0..SHOPS).map(|_| draw.below(2)).collect();
    let mut poor_point = vec![0.0; model.column_count()];
    for (product, (&under, &over)) in under.iter().zip(&over).enumerate() {
        let sales = sum(chosen.iter().map(|&shop| (shop, draw.below(100))));
        let target = sales.value(&planted);
        model.add_row(format!("split{product}"), (sales + under - over).equals(target))?;
        poor_point[under.index()] = target;
    }
    let miss = sum(under) + sum(over);
    let objective = if sense == Sense::Minimize { 100.0 + miss } else { 100.0 - miss };
    model.set_objective(sense, objective)?;
    Ok(Known { model, optimum: 100.0, poor_point })
}

/// A dense covering model whose root LP takes a while. Its costs come from planted duals, which
/// prove a planted point optimal, so that any bound from a half-solved LP can be told false.
pub(super) fn slow_root(domain: Domain) -> Checked<Known> {
    const ROWS: usize = 250;
    const COLUMNS: usize = 600;
    let (mut draw, mut model) = (Draw(3), Model::new("slow_root"));
    let used = columns(&mut model, "used", COLUMNS, domain)?;
    let planted: Vec<_> = (0..COLUMNS).map(|_| draw.below(2)).collect();
    let mut objective = sum(used.iter().zip(&planted).map(|(&x, one)| (x, 1.0 - 2.0 * one)));
    for row in 0..ROWS {
        let cover = sum(used.iter().map(|&x| (x, (draw.below(40) - 30.0).max(0.0))));
        objective += (1.0 + draw.below(9)) * cover.clone();
        let need = cover.value(&planted);
        model.add_row(format!("cover{row}"), cover.at_least(need))?;
    }
    model.minimize(objective)?;
    Ok(Known { optimum: model.objective_value(&planted), model, poor_point: vec![1.0; COLUMNS] })
}

fn columns(model: &mut Model, family: &str, count: usize, domain: Domain) -> Checked<Vec<Col>> {
    (0..count).map(|i| Ok(model.add_column(format!("{family}{i}"), domain)?)).collect()
}

/// A linear congruential generator, so that the models never change with a library's version.
struct Draw(u64);

impl Draw {
    fn below(&mut self, end: u64) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        ((self.0 >> 33) % end) as f64
    }
}
