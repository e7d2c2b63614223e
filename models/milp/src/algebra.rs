//! Prints a model as algebra, one row a line, for people and for snapshot tests.

use std::fmt::{self, Display, Formatter};

use crate::{Col, Kind, Model, Sense};

impl Display for Model {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self.sense() {
            Sense::Minimize => "minimize\n",
            Sense::Maximize => "maximize\n",
        })?;
        let objective = self.columns().zip(self.costs().iter().copied());
        for (col, cost) in objective.filter(|&(_, cost)| cost != 0.0) {
            writeln!(f, "  {}", self.term(col, cost, false))?;
        }
        match self.objective_constant() {
            0.0 => {}
            constant => writeln!(f, "  {} {}", sign(constant), constant.abs())?,
        }
        f.write_str("subject to\n")?;
        for row in self.rows() {
            let terms = fmt::from_fn(|f| {
                for (position, (col, coefficient)) in self.terms(row).enumerate() {
                    let space = if position == 0 { "" } else { " " };
                    write!(f, "{space}{}", self.term(col, coefficient, position == 0))?;
                }
                f.write_str(if self.terms(row).len() == 0 { "0" } else { "" })
            });
            writeln!(f, "  {}: {}", self.row_name(row), bounded(terms, self.row_bounds(row)))?;
        }
        f.write_str("where\n")?;
        for col in self.columns() {
            let (name, domain) = (self.column_name(col), self.domain(col));
            let range = bounded(name, (domain.lower, domain.upper));
            match domain.kind() {
                Kind::Binary => writeln!(f, "  {name} binary")?,
                Kind::Integer => writeln!(f, "  {range} integer")?,
                Kind::Continuous => writeln!(f, "  {range}")?,
            }
        }
        Ok(())
    }
}

impl Model {
    fn term(&self, col: Col, coefficient: f64, leading: bool) -> impl Display + '_ {
        fmt::from_fn(move |f| {
            if !leading || coefficient < 0.0 {
                write!(f, "{} ", sign(coefficient))?;
            }
            if coefficient.abs() != 1.0 {
                write!(f, "{} ", coefficient.abs())?;
            }
            self.column_name(col).fmt(f)
        })
    }
}

fn sign(value: f64) -> char {
    if value < 0.0 { '-' } else { '+' }
}

fn bounded(what: impl Display, (lower, upper): (f64, f64)) -> impl Display {
    fmt::from_fn(move |f| match (lower.is_finite(), upper.is_finite()) {
        _ if lower == upper => write!(f, "{what} = {upper}"),
        (true, true) => write!(f, "{lower} <= {what} <= {upper}"),
        (true, false) => write!(f, "{what} >= {lower}"),
        (false, true) => write!(f, "{what} <= {upper}"),
        (false, false) => write!(f, "{what} free"),
    })
}
