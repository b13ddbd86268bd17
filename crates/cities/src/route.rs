//! One city, or two joined, and the carrying of events through them.

use crate::{City, Event, Keep, Log, State, Stepped};
use detsim_core::Compute;
use detsim_io::codec::Compression;
use detsim_io::input::{Batch, EventRows};
use detsim_io::output::{Addition, PackedEvent};
use detsim_io::{Error, Result};
use rayon::prelude::*;
use std::sync::Arc;
use std::time::Instant;

#[derive(Clone)]
pub struct Leg {
    pub city: Arc<dyn City>,
    /// How its file is compressed, if it writes one.
    pub file: Option<Compression>,
}

#[derive(Clone)]
pub struct Route {
    pub legs: Vec<Leg>,
    /// The most steps to take. The files need all of them.
    pub steps: usize,
}

/// Consecutive events of one input, with their truth.
pub struct Events {
    pub input: String,
    pub events: Vec<(Event, State)>,
    pub truth: [EventRows; 3],
}

impl Events {
    pub fn open(Batch { input, events, truth }: Batch, keep: Keep, log: &mut Log) -> Result<Self> {
        let events =
            each_logging(events, log, |event, log| log.timed("unpack", |log| Event::open(event, keep, log)));
        Ok(Self { events: events.map_err(|error| error.reading(&input))?, input, truth })
    }
}

/// Idle threads may take a share. The first item to fail is reported, whichever thread met its fault first.
fn each_logging<T: Send, R: Send>(
    items: Vec<T>,
    log: &mut Log,
    job: impl Fn(T, &mut Log) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let logged = |item| {
        let mut own = Log::default();
        (job(item, &mut own), own)
    };
    let results: Vec<_> = items.into_par_iter().with_max_len(4).map(logged).collect();
    let gather = |(result, own)| {
        log.absorb(own);
        result
    };
    results.into_iter().map(gather).collect()
}

impl Route {
    pub fn events_per_batch(&self) -> usize {
        self.legs.iter().map(|leg| leg.city.events_per_batch()).min().unwrap_or(1)
    }

    /// Takes the events through the steps. Each goes all the way while it is in the cache.
    pub fn carry(&self, events: Events, log: &mut Log, compute: &Compute) -> Result<Events> {
        let carry = |(mut event, state), log: &mut Log| {
            let state = self.carry_one(&mut event, state, log, compute, |_, _, _| Ok(()))?;
            Ok((event, state))
        };
        let carried =
            each_logging(events.events, log, carry).map_err(|error| error.reading(&events.input))?;
        Ok(Events { events: carried, ..events })
    }

    /// Takes the events through the steps, and gives what they add to each file. Their states are let go
    /// one by one, so a batch costs little more memory than one event.
    pub fn pack(&self, events: Events, log: &mut Log, compute: &Compute) -> Result<Vec<Addition>> {
        let pack = |(mut event, state), log: &mut Log| {
            let mut files = Vec::new();
            let last = self.carry_one(&mut event, state, log, compute, |leg, state, event| {
                files.extend(
                    leg.file.map(|compression| leg.city.pack(state, event, compression)).transpose()?,
                );
                Ok(())
            })?;
            if let State::Triggered(buffers) = last {
                buffers.into_iter().for_each(|buffer| buffer.recycle());
            }
            let Event { id, file_index, run_number, mapped, .. } = event;
            Ok(files.into_iter().map(move |packed| PackedEvent {
                id,
                file_index,
                run_number,
                mapped,
                packed,
            }))
        };
        let mut packed =
            each_logging(events.events, log, pack).map_err(|error| error.reading(&events.input))?;
        let addition = |_| {
            let of_this_file = packed.iter_mut().filter_map(Iterator::next).enumerate();
            let (places, written): (Vec<_>, _) =
                of_this_file.filter(|(_, event)| !event.packed.buffers.is_empty()).unzip();
            Addition { events: written, truth: events.truth.each_ref().map(|truth| truth.of_events(&places)) }
        };
        Ok(self.legs.iter().filter(|leg| leg.file.is_some()).map(addition).collect())
    }

    /// `leaving` sees the state in which the event leaves each city.
    fn carry_one(
        &self,
        event: &mut Event,
        mut state: State,
        log: &mut Log,
        compute: &Compute,
        mut leaving: impl FnMut(&Leg, &State, &Event) -> Result<()>,
    ) -> Result<State> {
        let mut steps_left = self.steps;
        for (place, leg) in self.legs.iter().enumerate() {
            if steps_left == 0 {
                break;
            }
            // A joined city must get the counts that it would read from a file.
            if place > 0 {
                saturate(&mut state, event, log);
            }
            while steps_left > 0 {
                compute.checkpoint()?;
                let began = Instant::now();
                let stepped = leg.city.step(state, event, log, compute);
                match stepped.map_err(|error| Error::from(error.at(format_args!("event {}", event.id))))? {
                    Stepped::Took(name, next) => {
                        log.add_time(name, began.elapsed());
                        (state, steps_left) = (next, steps_left - 1);
                    }
                    Stepped::Left(same) => {
                        state = same;
                        break;
                    }
                }
            }
            if leg.file.is_some() {
                saturate(&mut state, event, log);
                log.timed("compress", |_| leaving(leg, &state, event))?;
            }
        }
        Ok(state)
    }
}

fn saturate(state: &mut State, event: &Event, log: &mut Log) {
    if let State::Triggered(buffers) = state
        && buffers.iter_mut().fold(false, |any, buffer| buffer.saturate() | any)
    {
        log.warn("saturated", event, "counts saturate, and are held at 32767");
    }
}
