//! Numbers the names of a log's objects in the order in which they first appear.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

/// With millions of names, each step of a lookup waits on memory. So names are looked up in
/// batches, a step at a time, which lets those waits overlap.
pub(super) struct Numbering {
    /// The names, end to end.
    text: Vec<u8>,
    /// Where each starts, and where the last ends.
    starts: Vec<usize>,
    /// By hash. A name whose hash is taken has the next one that is free.
    numbers: FxHashMap<u64, u32>,
}

impl Numbering {
    pub(super) fn new() -> Self {
        Self { text: Vec::new(), starts: vec![0], numbers: FxHashMap::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn name(&self, number: u32) -> &[u8] {
        &self.text[self.starts[number as usize]..self.starts[number as usize + 1]]
    }

    pub(super) fn number_all(&mut self, names: &[&[u8]]) -> Vec<u32> {
        self.number_by(names, |name| FxBuildHasher.hash_one(name))
    }

    fn number_by(&mut self, names: &[&[u8]], hash: impl Fn(&[u8]) -> u64) -> Vec<u32> {
        let hashes: Vec<_> = names.iter().map(|name| hash(name)).collect();
        let guesses: Vec<_> = hashes.iter().map(|hash| self.numbers.get(hash).copied()).collect();
        let guessed: Vec<_> =
            guesses.iter().map(|it| it.map_or(&[][..], |it| self.name(it))).collect();
        // The last byte alone brings a name into the cache.
        let mut fits: Vec<_> =
            guessed.iter().zip(names).map(|(it, name)| it.last() == name.last()).collect();
        for (fits, (guessed, name)) in fits.iter_mut().zip(guessed.iter().zip(names)) {
            *fits &= guessed == name;
        }
        let number = |at: usize| {
            guesses[at].filter(|_| fits[at]).unwrap_or_else(|| self.number(names[at], hashes[at]))
        };
        (0..names.len()).map(number).collect()
    }

    fn number(&mut self, name: &[u8], mut hash: u64) -> u32 {
        let next = self.len() as u32;
        loop {
            let number = *self.numbers.entry(hash).or_insert(next);
            if number == next {
                self.text.extend_from_slice(name);
                self.starts.push(self.text.len());
            }
            if self.name(number) == name {
                return number;
            }
            hash = hash.wrapping_add(1);
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_with_one_hash_stay_apart() {
        let mut numbering = super::Numbering::new();
        let mut number = |names: &[&str]| {
            let names: Vec<_> = names.iter().map(|name| name.as_bytes()).collect();
            numbering.number_by(&names, |name| name.len() as u64)
        };
        assert_eq!(number(&["ax", "bx", "ax", "", "cxx"]), [0, 1, 0, 2, 3]);
        assert_eq!(number(&["cxx", "dx", "bx", ""]), [3, 4, 1, 2]);
    }
}
