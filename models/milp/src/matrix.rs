//! The constraint matrix in the compressed form that solvers load.

/// A sparse matrix stored line by line, where a line is a row or a column.
#[derive(Debug, Clone, PartialEq)]
pub struct Matrix {
    pub(crate) starts: Vec<usize>,
    pub(crate) indices: Vec<u32>,
    pub(crate) values: Vec<f64>,
}

impl Default for Matrix {
    fn default() -> Self {
        Self { starts: vec![0], indices: Vec::new(), values: Vec::new() }
    }
}

impl Matrix {
    /// Where each line starts in [`indices`](Self::indices), and last where the final one ends.
    pub fn starts(&self) -> &[usize] {
        &self.starts
    }

    /// Each entry's position along its line.
    pub fn indices(&self) -> &[u32] {
        &self.indices
    }

    /// Each entry's coefficient, which is finite and never zero.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The positions and coefficients of one line.
    #[inline]
    pub fn line(&self, line: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        let entries = self.starts[line]..self.starts[line + 1];
        let indices = self.indices[entries.clone()].iter().map(|&index| index as usize);
        indices.zip(self.values[entries].iter().copied())
    }

    /// The same matrix stored the other way, as `width` lines. A counting sort: O(entries + width).
    pub(crate) fn transposed(&self, width: usize) -> Self {
        // Shifted by one, so that filling line `i` advances `starts[i + 1]` to its final value.
        let mut starts = vec![0; width + 2];
        for &index in &self.indices {
            starts[index as usize + 2] += 1;
        }
        for i in 2..starts.len() {
            starts[i] += starts[i - 1];
        }
        let mut indices = vec![0; self.indices.len()];
        let mut values = vec![0.0; self.values.len()];
        for line in 0..self.starts.len() - 1 {
            for (index, value) in self.line(line) {
                let next = &mut starts[index + 1];
                (indices[*next], values[*next]) = (line as u32, value);
                *next += 1;
            }
        }
        starts.pop();
        Self { starts, indices, values }
    }
}
