//! Finds bytes in the short texts that fields are, where `memchr` would spend its time starting.

const LOW_BITS: u64 = u64::from_le_bytes([0x7f; 8]);

/// Where any of these bytes is, in order. None of them may be zero.
#[inline(always)]
pub(super) fn positions<const N: usize>(bytes: [u8; N], text: &[u8]) -> Positions<'_, N> {
    Positions { bytes, text, rest: text, start: 0, matches: 0 }
}

/// It looks at eight bytes at a time.
pub(super) struct Positions<'a, const N: usize> {
    bytes: [u8; N],
    text: &'a [u8],
    rest: &'a [u8],
    /// Of the last word that was looked at.
    start: usize,
    /// The top bit of each byte of that word that is still to be given.
    matches: u64,
}

impl<const N: usize> Positions<'_, N> {
    /// Takes the next eight bytes, with zeros after the text's end.
    #[inline(always)]
    fn take_word(&mut self) -> Option<u64> {
        self.start = self.text.len() - self.rest.len();
        if let Some((&word, rest)) = self.rest.split_first_chunk() {
            self.rest = rest;
            return Some(u64::from_le_bytes(word));
        }
        let rest = Some(std::mem::take(&mut self.rest)).filter(|rest| !rest.is_empty())?;
        Some(match self.text.last_chunk() {
            Some(&last) => u64::from_le_bytes(last) >> (64 - 8 * rest.len()),
            None => rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
        })
    }
}

impl<const N: usize> Iterator for Positions<'_, N> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.matches == 0 {
            let word = self.take_word()?;
            for byte in self.bytes {
                let differences = word ^ u64::from_le_bytes([byte; 8]);
                self.matches |= !(((differences & LOW_BITS) + LOW_BITS) | differences | LOW_BITS);
            }
        }
        let at = self.start + self.matches.trailing_zeros() as usize / 8;
        self.matches &= self.matches - 1;
        Some(at)
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::seq::IndexedRandom;

    #[test]
    fn it_finds_what_memchr_does() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for length in (0..40).cycle().take(5000) {
            let byte = |_| *b",.-+\xac\0\xff".choose(&mut random).unwrap();
            let text: Vec<_> = (0..length).map(byte).collect();
            let expected = memchr::memchr2_iter(b',', b'.', &text);
            assert!(super::positions(*b",.", &text).eq(expected), "{text:?}");
        }
    }
}
