//! Parts of a file that any thread may compress, but that are stored in order.
//!
//! When a part is stored depends on what was written, never on timing. So a file has the same bytes
//! whatever the threads.

use crate::Result;
use std::collections::VecDeque;
use std::sync::{Arc, LazyLock};

/// A part is stored at the latest when chores have been taken this many times since it was added.
const LONGEST_WAIT: usize = 32;
/// It is stored sooner if, to judge by the parts before, more bytes than this wait.
const MOST_BYTES: usize = 4 << 20;
/// What a part is expected to take before any is known.
const FIRST_GUESS: usize = 1 << 17;

/// Compresses a part of a file ahead of time. Chores may run on any thread, in any order, or never: the
/// writer does for itself what it finds undone.
pub type Chore = Box<dyn FnOnce() + Send>;

/// A part that is compressed.
pub(super) struct Ready {
    pub bytes: usize,
    pub store: Box<dyn Fn() -> Result<()> + Send + Sync>,
}

type Part = Arc<LazyLock<Ready, Box<dyn FnOnce() -> Ready + Send>>>;

pub(super) struct Backlog {
    /// Each with the number of takings before it.
    waiting: VecDeque<(usize, Part)>,
    takings: usize,
    usual_bytes: usize,
}

impl Backlog {
    pub fn new() -> Self {
        Self { waiting: VecDeque::new(), takings: 0, usual_bytes: FIRST_GUESS }
    }

    pub fn add(&mut self, compress: impl FnOnce() -> Ready + Send + 'static) {
        self.waiting.push_back((self.takings, Arc::new(LazyLock::new(Box::new(compress)))));
    }

    /// A chore for each part that was added since the last taking, and still waits.
    pub fn take_chores(&mut self) -> Vec<Chore> {
        let first = self.waiting.partition_point(|&(takings, _)| takings < self.takings);
        self.takings += 1;
        let chore = |(_, part): &(usize, Part)| -> Chore {
            let part = part.clone();
            Box::new(move || _ = LazyLock::force(&part))
        };
        self.waiting.range(first..).map(chore).collect()
    }

    /// Stores the parts that have waited long enough. If nobody takes chores, no part waits.
    pub fn store_due(&mut self) -> Result<()> {
        while let Some(&(added, _)) = self.waiting.front()
            && (self.takings == 0
                || self.takings - added >= LONGEST_WAIT
                || self.waiting.len() * self.usual_bytes > MOST_BYTES)
        {
            self.store_first()?;
        }
        Ok(())
    }

    pub fn store_all(mut self) -> Result<()> {
        (0..self.waiting.len()).try_for_each(|_| self.store_first())
    }

    fn store_first(&mut self) -> Result<()> {
        let Some((_, part)) = self.waiting.pop_front() else { return Ok(()) };
        self.usual_bytes = (3 * self.usual_bytes + part.bytes) / 4;
        (part.store)()
    }
}
