//! Notices requests that are logged twice: in files that overlap, or in lines that are doubled.
//!
//! It looks at a sample, which is drawn by a hash of each request's second and size. So a request
//! and its repeat are in it together, and halving it keeps that so.

use std::hash::BuildHasher;
use std::path::PathBuf;

use icnplan_icn::RouterId;
use rustc_hash::FxBuildHasher;

use super::entry::Entry;
use super::time::SECOND;
use crate::text::percent;

const SAMPLE: usize = 1 << 15;
/// Clients do ask for the same thing in the same second, so less than this is no sign.
const SHARED_WITH_A_FILE: f64 = 0.2;
const DOUBLED: f64 = 0.4;
const FEWEST: usize = 3;

#[derive(Default)]
pub(super) struct Repeats {
    files: Vec<PathBuf>,
    /// The position among those of the one that is being read.
    pub(super) file: usize,
    sample: Vec<Sampled>,
    /// How often the sample has been halved.
    level: u32,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Sampled {
    /// A hash of what any format would say of it.
    request: u64,
    file: usize,
    /// A hash of its line.
    line: u64,
    /// The last level at which it is in the sample.
    level: u32,
}

#[derive(Clone, Default)]
struct Overlap {
    sampled: usize,
    shared: usize,
    earlier_file: usize,
}

impl Repeats {
    pub(super) fn turn_to(&mut self, file: PathBuf) {
        self.file = self.files.len();
        self.files.push(file);
    }

    #[inline]
    pub(super) fn add(&mut self, entry: &Entry, router: RouterId, line: &[u8]) {
        let second = (entry.time / SECOND) as u64;
        let draw = (second ^ entry.bytes.rotate_left(32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let level = draw.leading_zeros();
        if level < self.level {
            return;
        }
        let request = FxBuildHasher.hash_one((draw, router, &entry.object, entry.part));
        let (file, line) = (self.file, FxBuildHasher.hash_one(line));
        self.sample.push(Sampled { request, file, line, level });
        if self.sample.len() > SAMPLE {
            self.thin_out(self.level + 1);
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.sample.extend(other.sample);
        self.thin_out(self.level.max(other.level));
    }

    /// Goes to the first level from this one at which the sample fits.
    fn thin_out(&mut self, level: u32) {
        self.level = level;
        self.sample.retain(|it| it.level >= level);
        if self.sample.len() > SAMPLE {
            self.thin_out(level + 1);
        }
    }

    pub(super) fn notes(mut self) -> impl Iterator<Item = String> {
        self.sample.sort_unstable();
        let mut overlaps = vec![Overlap::default(); self.files.len()];
        for same in self.sample.chunk_by(|one, other| one.request == other.request) {
            for sampled in same {
                let overlap = &mut overlaps[sampled.file];
                overlap.sampled += 1;
                if sampled.file != same[0].file {
                    (overlap.shared, overlap.earlier_file) = (overlap.shared + 1, same[0].file);
                }
            }
        }
        let share =
            |count: usize, all: usize| if count < FEWEST { 0.0 } else { count as f64 / all as f64 };
        let shares = overlaps.iter().map(|it| share(it.shared, it.sampled)).enumerate();
        let worst = shares.max_by(|one, other| one.1.total_cmp(&other.1));
        let overlap = worst.filter(|&(_, share)| share >= SHARED_WITH_A_FILE).map(|(file, share)| {
            format!(
                "{} of the requests in {} are in {} too, with the same second, object and bytes; if \
                 they are the same requests, they count twice",
                percent(share),
                self.files[file].display(),
                self.files[overlaps[file].earlier_file].display()
            )
        });
        let repeats = self.sample.array_windows().filter(|[one, other]| one == other).count();
        let doubled = Some(share(repeats, self.sample.len())).filter(|&share| share >= DOUBLED);
        let doubled = doubled.map(|share| {
            format!(
                "{} of the requests repeat another line exactly; if they were logged twice, they count twice",
                percent(share)
            )
        });
        overlap.into_iter().chain(doubled)
    }
}
