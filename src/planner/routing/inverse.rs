//! The inverse of a small basis, kept up to date as its rows and columns come and go. A pivot takes
//! the square of its size, where factorising anew would take the cube.

/// A row for each of the basis's columns, with an entry for each of its rows.
#[derive(Clone, Default)]
pub(super) struct Inverse(Vec<Vec<f64>>);

impl Inverse {
    pub(super) fn identity(size: usize) -> Self {
        Self(
            (0..size).map(|one| (0..size).map(|other| f64::from(one == other)).collect()).collect(),
        )
    }

    pub(super) fn row(&self, position: usize) -> &[f64] {
        &self.0[position]
    }

    /// The weights on the basis's columns that make up a sparse column.
    pub(super) fn solve(&self, column: &[(usize, f64)]) -> Vec<f64> {
        let weight = |row: &Vec<f64>| column.iter().map(|&(at, entry)| row[at] * entry).sum();
        self.0.iter().map(weight).collect()
    }

    /// The sum of its rows with these weights.
    pub(super) fn combine(&self, weights: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut sum = vec![0.0; self.0.len()];
        self.0.iter().zip(weights).for_each(|(row, weight)| add(&mut sum, weight, row));
        sum
    }

    /// Replaces a column of the basis by the one that these weights make up.
    pub(super) fn replace(&mut self, position: usize, weights: &[f64]) {
        let mut pivot = std::mem::take(&mut self.0[position]);
        pivot.iter_mut().for_each(|entry| *entry /= weights[position]);
        self.0.iter_mut().zip(weights).for_each(|(row, weight)| add(row, -weight, &pivot));
        self.0[position] = pivot;
    }

    /// Adds a row to the basis, with these entries, and its slack as a last column.
    pub(super) fn grow(&mut self, entries: impl Iterator<Item = f64>) {
        let mut last = self.combine(entries.map(|entry| -entry));
        last.push(1.0);
        self.0.iter_mut().for_each(|row| row.push(0.0));
        self.0.push(last);
    }

    /// Takes out a row of the basis and the column that is its slack. The last of each moves up.
    pub(super) fn shrink(&mut self, row: usize, position: usize) {
        self.0.swap_remove(position);
        self.0.iter_mut().for_each(|entries| _ = entries.swap_remove(row));
    }

    /// Takes the column at a position off its `family`, itself among them, and negates it.
    pub(super) fn rebase(&mut self, position: usize, family: impl Iterator<Item = bool>) {
        self.0[position] = self.combine(family.map(|is_in| -f64::from(is_in)));
    }
}

#[inline]
fn add(sum: &mut [f64], weight: f64, row: &[f64]) {
    if weight != 0.0 {
        sum.iter_mut().zip(row).for_each(|(sum, entry)| *sum += weight * entry);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_its_basis() {
        let mut inverse = Inverse::identity(1);
        inverse.replace(0, &[2.0]);
        inverse.grow([4.0].into_iter());
        // The columns are now (2, 4) and (0, 1), and the second becomes (1, 3).
        inverse.replace(1, &inverse.solve(&[(0, 1.0), (1, 3.0)]));
        assert_eq!(inverse.0, [[1.5, -0.5], [-2.0, 1.0]]);
        inverse.rebase(0, [true, true].into_iter());
        assert_eq!(inverse.solve(&[(0, -1.0), (1, -1.0)]), [0.0, 1.0]);
        inverse.replace(0, &inverse.solve(&[(0, 1.0)]));
        inverse.shrink(0, 0);
        assert_eq!(inverse.0, [[-1.0]]);
    }
}
