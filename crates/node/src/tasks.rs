//! What the engine does with a batch in a run of cities.

use crate::failure::{Failure, Outcome, guarded};
use crate::output::Output;
use crate::report::{NativeReport, Ticket};
use crate::states::NativeState;
use detsim_cities::engine::Tasks;
use detsim_cities::{Events, Keep, Log, Route};
use detsim_core::Compute;
use detsim_io::h5::Chore;
use detsim_io::input::{Batch, BatchReader};
use detsim_io::output::{Addition, Verdict};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

pub struct Carrier {
    pub route: Route,
    /// One for each leg that has a file. With none, the events go to JavaScript.
    pub outputs: Vec<Output>,
    pub keep: Keep,
    pub with_tickets: bool,
    pub compute: Compute,
    /// Chores end after their batch's report, so a later one carries their time.
    pub chore_nanoseconds: AtomicU64,
}

pub enum Load {
    Read(Batch),
    /// An event that is back from a user's stage.
    Returned(Box<(Ticket, NativeState)>),
    /// Rows of `/Filters` from steps that ran before a user's stage.
    Verdicts(Vec<Verdict>),
}

pub enum Source {
    Reader(Box<BatchReader>),
    One(Option<Load>),
}

pub struct Done {
    report: NativeReport,
    log: Log,
    additions: Vec<Addition>,
    earlier: Vec<Verdict>,
}

impl Carrier {
    fn carry(&self, load: Load, mut log: Log) -> Outcome<Done> {
        let events = match load {
            Load::Read(batch) => Events::open(batch, self.keep, &mut log)?,
            Load::Returned(returned) => returned.0.redeem(returned.1)?,
            Load::Verdicts(earlier) => {
                let report = NativeReport::new(String::new(), std::iter::empty());
                return Ok(Done { report, log, additions: Vec::new(), earlier });
            }
        };
        let (report, additions) = if self.outputs.is_empty() {
            let events = self.route.carry(events, &mut log, &self.compute)?;
            (NativeReport::of_events(events, self.with_tickets)?, Vec::new())
        } else {
            let input = events.input.clone();
            let additions = self.route.pack(events, &mut log, &self.compute)?;
            let written = additions.last().into_iter().flat_map(|addition| &addition.events);
            (NativeReport::new(input, written.map(|event| event.packed.buffers.len())), additions)
        };
        Ok(Done { report, log, additions, earlier: Vec::new() })
    }
}

impl Tasks for Carrier {
    type Source = Source;
    type Batch = (Load, Log);
    type Done = Done;
    /// For each output.
    type Chores = Vec<Vec<Chore>>;
    type Report = NativeReport;
    type Error = Failure;

    fn read(&self, source: &mut Source) -> Outcome<Option<Self::Batch>> {
        guarded(|| {
            self.compute.checkpoint()?;
            let mut log = Log::default();
            let load = match source {
                Source::Reader(reader) => {
                    log.timed("read", |_| reader.next_batch(self.route.events_per_batch()))?.map(Load::Read)
                }
                Source::One(load) => load.take(),
            };
            Ok(load.map(|load| (load, log)))
        })
    }

    fn work(&self, (load, log): Self::Batch) -> Outcome<Done> {
        guarded(|| self.carry(load, log))
    }

    fn write(&self, done: Done) -> Outcome<(NativeReport, Self::Chores)> {
        let Done { report, mut log, additions, earlier } = done;
        let mut additions = additions.into_iter();
        let mut write = |log: &mut Log| {
            let to_one = |output: &Output| {
                output.with(|writer| {
                    writer.write_verdicts(&earlier)?;
                    writer.write_verdicts(&log.verdicts)?;
                    additions.next().map_or(Ok(()), |addition| writer.write(addition))?;
                    Ok(writer.take_chores())
                })
            };
            self.outputs.iter().map(to_one).collect()
        };
        let chores = guarded(|| log.timed("write", &mut write))?;
        log.add_time("compress", Duration::from_nanos(self.chore_nanoseconds.swap(0, Relaxed)));
        Ok((report.with(log, self.with_tickets), chores))
    }

    fn do_chores(&self, chores: Self::Chores) {
        let began = Instant::now();
        // The writer meets a chore's failure again, and reports it.
        _ = guarded(|| {
            chores.into_iter().flatten().for_each(|chore| chore());
            Ok(())
        });
        self.chore_nanoseconds.fetch_add(began.elapsed().as_nanos() as u64, Relaxed);
    }
}
