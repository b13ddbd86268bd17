//! Runs jobs on rayon's threads and answers with a promise. libuv's few threads are never held.

use crate::failure::{Failure, Outcome, guarded, now, whole};
use detsim_cities::Threads;
use detsim_core::compute::vector_levels as levels;
use detsim_core::{Compute, limits};
use napi::Env;
use napi::bindgen_prelude::{Object, ToNapiValue};
use napi_derive::napi;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

const MOST_THREADS: usize = 1024;
/// Pools of other sizes are let go once their work ends.
const POOLS_KEPT: usize = 4;

pub type Promise<'env> = napi::Result<Object<'env>>;

/// The threads and the vector level for some jobs, and a way to cancel them all.
#[napi]
pub struct Work {
    pub(crate) threads: Arc<Threads>,
    pub(crate) compute: Compute,
}

/// The jobs that one JavaScript thread waits for. If it is a worker that is terminated, they are cancelled.
#[derive(Default)]
struct UnderWay {
    started: u64,
    computes: BTreeMap<u64, Compute>,
}

thread_local! {
    static UNDER_WAY: RefCell<UnderWay> = RefCell::default();
}

impl UnderWay {
    fn add(&mut self, compute: Compute) -> u64 {
        self.started += 1;
        self.computes.insert(self.started, compute);
        self.started
    }
}

impl Drop for UnderWay {
    fn drop(&mut self) {
        self.computes.values().for_each(Compute::cancel);
    }
}

/// Simulations that ask for the same number of threads share them.
fn pool_of(count: usize) -> Outcome<Arc<Threads>> {
    static POOLS: Mutex<Vec<Arc<Threads>>> = Mutex::new(Vec::new());
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(pool) = pools.iter().find(|pool| pool.count() == count) {
        return Ok(pool.clone());
    }
    let pool = Threads::new(count).map(Arc::new).map_err(|error| {
        Failure::argument(format!("{count} threads cannot be started ({error}); ask for fewer"))
    })?;
    pools.insert(0, pool.clone());
    pools.truncate(POOLS_KEPT);
    Ok(pool)
}

/// A promise that `begin` settles later, from any thread. `compute` is the work that it waits for.
pub(crate) fn promised<'env, T: ToNapiValue + Send + 'static>(
    env: &'env Env,
    compute: &Compute,
    begin: impl FnOnce(Box<dyn FnOnce(Outcome<T>) + Send>),
) -> Promise<'env> {
    let (deferred, promise) = env.create_deferred()?;
    let number = UNDER_WAY.with_borrow_mut(|jobs| jobs.add(compute.clone()));
    begin(Box::new(move |outcome| {
        deferred.resolve(move |_| {
            UNDER_WAY.with_borrow_mut(|jobs| jobs.computes.remove(&number));
            Ok(outcome?)
        });
    }));
    Ok(promise)
}

#[napi]
impl Work {
    #[napi(constructor)]
    pub fn new(threads: f64, vector_level: Option<String>) -> napi::Result<Self> {
        now(|| {
            let Ok(threads @ 1..=MOST_THREADS) = whole("threads", threads) else {
                return Err(Failure::argument(format!(
                    "threads is {threads}; give a whole number from 1 to {MOST_THREADS}"
                )));
            };
            let compute =
                vector_level.map_or_else(|| Ok(Compute::default()), |name| Compute::at_level(&name))?;
            Ok(Self { threads: pool_of(threads)?, compute })
        })
    }

    /// Jobs under way fail at their next checkpoint, and so do later ones.
    #[napi]
    pub fn cancel(&self) {
        self.compute.cancel();
    }
}

impl Work {
    pub(crate) fn start<'env, T: ToNapiValue + Send + 'static>(
        &self,
        env: &'env Env,
        job: impl FnOnce(&Compute) -> Outcome<T> + Send + 'static,
    ) -> Promise<'env> {
        let compute = self.compute.clone();
        promised(env, &self.compute, |settle| self.threads.spawn(move || settle(guarded(|| job(&compute)))))
    }

    /// For short jobs whose caller chooses no threads.
    pub(crate) fn background() -> napi::Result<Self> {
        Self::new(1.0, None)
    }
}

#[napi]
pub fn vector_levels() -> Vec<String> {
    levels().into_iter().map(|(name, _)| name.into()).collect()
}

#[napi(object)]
pub struct NativeLimit {
    pub what: String,
    pub most: f64,
}

#[napi]
pub fn list_limits() -> Vec<NativeLimit> {
    limits::ALL.iter().map(|limit| NativeLimit { what: limit.what.into(), most: limit.most as f64 }).collect()
}
