//! rayon's threads, taking jobs in the order in which they came.

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

type Job = Box<dyn FnOnce() + Send>;

pub struct Threads {
    pool: ThreadPool,
    waiting: Arc<Mutex<VecDeque<Job>>>,
}

impl Threads {
    pub fn new(count: usize) -> Result<Self, ThreadPoolBuildError> {
        let builder = ThreadPoolBuilder::new().num_threads(count).stack_size(8 << 20);
        let pool = builder.thread_name(|index| format!("detsim-{index}")).build()?;
        Ok(Self { pool, waiting: Arc::default() })
    }

    pub fn count(&self) -> usize {
        self.pool.current_num_threads()
    }

    /// A rayon thread prefers what it spawned itself, so a run whose jobs spawn their successors would
    /// keep all others waiting. Hence each spawn runs the oldest job, whoever gave it.
    pub fn spawn(&self, job: impl FnOnce() + Send + 'static) {
        let waiting = self.waiting.clone();
        waiting.lock().unwrap_or_else(PoisonError::into_inner).push_back(Box::new(job));
        self.pool.spawn(move || {
            let oldest = waiting.lock().unwrap_or_else(PoisonError::into_inner).pop_front();
            oldest.into_iter().for_each(|job| job());
        });
    }
}
