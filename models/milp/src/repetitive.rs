//! A list in which neighbours are mostly equal, as the bounds within a family are.

/// Stores a run of equal values once, and four bytes for each entry.
#[derive(Debug, Clone)]
pub(crate) struct Repetitive<T> {
    values: Vec<T>,
    positions: Vec<u32>,
    /// Whether each entry has a value of its own, at its own index.
    unshared: bool,
}

impl<T> Default for Repetitive<T> {
    fn default() -> Self {
        Self { values: Vec::new(), positions: Vec::new(), unshared: false }
    }
}

impl<T: Copy + PartialEq> Repetitive<T> {
    pub(crate) fn reserve(&mut self, entries: usize) {
        self.positions.reserve(entries);
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.positions.len()
    }

    #[inline]
    pub(crate) fn push(&mut self, value: T) {
        if self.unshared || self.values.last() != Some(&value) {
            self.values.push(value);
        }
        self.positions.push((self.values.len() - 1) as u32);
    }

    #[inline]
    pub(crate) fn get(&self, entry: usize) -> T {
        self.values[self.positions[entry] as usize]
    }

    /// The first change gives every entry a value of its own, so that later ones take no room.
    pub(crate) fn set(&mut self, entry: usize, value: T) {
        if !std::mem::replace(&mut self.unshared, true) {
            self.values = (0..self.len()).map(|entry| self.get(entry)).collect();
            self.positions = (0..self.len() as u32).collect();
        }
        self.values[entry] = value;
    }

    pub(crate) fn change_all(&mut self, change: impl FnMut(&mut T)) {
        self.values.iter_mut().for_each(change);
    }
}
