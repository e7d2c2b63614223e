//! A small dense system of equations, factorised by Gaussian elimination with partial pivoting.

#[derive(Clone, Default)]
pub(super) struct Lu {
    /// The two triangles, row by row.
    factors: Vec<f64>,
    /// The row of the matrix that each of those stands for.
    order: Vec<usize>,
}

impl Lu {
    /// `None` if the matrix, which is given row by row, is singular.
    pub(super) fn new(mut factors: Vec<f64>, size: usize) -> Option<Self> {
        let mut order: Vec<_> = (0..size).collect();
        for step in 0..size {
            let magnitude = |row: &usize| factors[row * size + step].abs();
            let best =
                (step..size).max_by(|one, other| magnitude(one).total_cmp(&magnitude(other)))?;
            order.swap(step, best);
            (0..size).for_each(|column| factors.swap(step * size + column, best * size + column));
            let (above, below) = factors.split_at_mut((step + 1) * size);
            let (&pivot, rest) = above[step * size + step..].split_first()?;
            if !pivot.is_normal() {
                return None;
            }
            for row in below.chunks_mut(size).filter(|row| row[step] != 0.0) {
                row[step] /= pivot;
                let factor = row[step];
                row[step + 1..].iter_mut().zip(rest).for_each(|(it, above)| *it -= factor * above);
            }
        }
        Some(Self { factors, order })
    }

    fn row(&self, row: usize) -> &[f64] {
        &self.factors[row * self.order.len()..][..self.order.len()]
    }

    /// The `x` for which `A x = b`.
    pub(super) fn solve(&self, b: &[f64]) -> Vec<f64> {
        let dot =
            |one: &[f64], other: &[f64]| one.iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
        let mut x: Vec<_> = self.order.iter().map(|&row| b[row]).collect();
        for i in 0..x.len() {
            x[i] -= dot(&self.row(i)[..i], &x);
        }
        for i in (0..x.len()).rev() {
            x[i] = (x[i] - dot(&self.row(i)[i + 1..], &x[i + 1..])) / self.row(i)[i];
        }
        x
    }

    /// The `y` for which `y A = c`.
    pub(super) fn solve_transposed(&self, mut c: Vec<f64>) -> Vec<f64> {
        let subtract = |from: &mut [f64], row: &[f64], times: f64| {
            from.iter_mut().zip(row).for_each(|(it, entry)| *it -= times * entry);
        };
        for i in 0..c.len() {
            c[i] /= self.row(i)[i];
            let known = c[i];
            subtract(&mut c[i + 1..], &self.row(i)[i + 1..], known);
        }
        let mut y = vec![0.0; c.len()];
        for i in (0..c.len()).rev() {
            y[self.order[i]] = c[i];
            subtract(&mut c[..i], self.row(i), y[self.order[i]]);
        }
        y
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_solves_both_ways_past_a_zero_pivot() {
        let lu = Lu::new(vec![0.0, 2.0, 1.0, 4.0, 0.0, 0.0, 2.0, 1.0, 1.0], 3).unwrap();
        assert_eq!(lu.solve(&[7.0, 4.0, 7.0]), [1.0, 2.0, 3.0]);
        assert_eq!(lu.solve_transposed(vec![14.0, 5.0, 4.0]), [1.0, 2.0, 3.0]);
        assert!(Lu::new(vec![1.0, 2.0, 2.0, 4.0], 2).is_none());
    }
}
