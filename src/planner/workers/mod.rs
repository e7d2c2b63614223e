//! Shares work between threads, in pieces that do not depend on how many there are.
//!
//! Results come back in order, so sums over them have the same bits on any number of threads.

mod crew;

use self::crew::Crew;

/// About this many pairs of a row and a site make a task that is worth a second thread.
const WORK_PER_TASK: usize = 40_000;

const MOST_TASKS: usize = 16;

pub(crate) struct Workers {
    tasks: usize,
    /// `None` where one thread does the work.
    crew: Option<Crew>,
}

impl Workers {
    /// Up to this many threads, or every core. If none can be started, this one does the work.
    pub(crate) fn new(work: usize, threads: Option<usize>) -> Self {
        let tasks = (work / WORK_PER_TASK).clamp(1, MOST_TASKS);
        let crew = (tasks >= 4 && threads != Some(1)).then(|| {
            let cores = std::thread::available_parallelism().map_or(1, usize::from);
            Crew::new(threads.unwrap_or(cores).min(cores).min(tasks))
        });
        Self { tasks, crew: crew.flatten() }
    }

    /// Runs `task` on consecutive pieces of `items`, each with the position of its first item.
    pub(crate) fn pieces<I: Send, T: Send>(
        &self,
        items: &mut [I],
        task: impl Fn(usize, &mut [I]) -> T + Sync,
    ) -> Vec<T> {
        let size = items.len().div_ceil(self.tasks).max(1);
        let task = |(index, piece)| task(index * size, piece);
        let pieces = items.chunks_mut(size).enumerate();
        match &self.crew {
            Some(crew) => crew.map(pieces, task),
            None => pieces.map(task).collect(),
        }
    }

    /// Runs `task` on each item, with its position.
    pub(crate) fn each<I: Send>(&self, items: &mut [I], task: impl Fn(usize, &mut I) + Sync) {
        self.pieces(items, |first, piece| {
            (first..).zip(piece).for_each(|(index, item)| task(index, item));
        });
    }

    pub(crate) fn tasks(&self) -> usize {
        self.tasks
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pieces_do_not_depend_on_the_threads() {
        let pieces = |threads| {
            let mut items: Vec<_> = (0..100).collect();
            Workers::new(7 * WORK_PER_TASK, Some(threads))
                .pieces(&mut items, |first, piece| (first, piece.to_vec()))
        };
        assert_eq!(pieces(1), pieces(2));
        assert_eq!(pieces(1).len(), 7);
        assert!(pieces(2).iter().all(|(first, piece)| piece[0] == *first));
    }
}
