//! What JavaScript hears of a batch, and the tickets with which its events can come back.

use crate::arrays::Float64Array;
use crate::failure::{NativeWarning, Outcome};
use crate::kernel::NativeElectrons;
use crate::states::{Hidden, NativeState};
use crate::table::NativeTable;
use detsim_cities::{Event, Events, Log, State};
use detsim_core::filter::Filter;
use detsim_io::input::EventRows;
use detsim_io::output::Verdict;
use detsim_io::table::Table;
use napi::bindgen_prelude::External;
use napi_derive::napi;

/// All that an event leaves behind in the addon while a user's stage has it.
#[derive(Clone)]
pub struct Ticket {
    input: String,
    event: Event,
    hidden: Hidden,
    truth: [Table; 3],
}

impl Ticket {
    /// A batch of this one event, in the state that the stage gave.
    pub fn redeem(self, state: NativeState) -> Outcome<Events> {
        let Self { input, event, hidden, truth } = self;
        let place = || format!("{input}: event {}, as a stage of the flow left it", event.id);
        let state = hidden
            .take_back(state, &event)
            .map_err(|error| detsim_io::Error::from(error).reading(place()))?;
        let whole = |table: Table| EventRows { rows: std::iter::once(0..table.rows()).collect(), table };
        Ok(Events { input, events: vec![(event, state)], truth: truth.map(whole) })
    }

    /// Roughly, for the garbage collector.
    fn bytes(&self) -> usize {
        let cells: usize = self.truth.iter().map(|table| table.rows() * table.columns.len()).sum();
        let sensors: usize = self.event.truth.photoelectrons.iter().map(Vec::len).sum();
        let electrons = self.event.truth.electrons.as_ref().map_or(0, |list| list.x.len());
        8 * (cells + sensors + 4 * electrons) + 8192
    }
}

#[napi(object, object_from_js = false)]
pub struct NativeTruth {
    pub electrons_made: f64,
    pub electrons_surviving: f64,
    #[napi(js_name = "s1Photons")]
    pub s1_photons: f64,
    pub el_photons: f64,
    /// Empty if the event never had light.
    pub pmt_photoelectrons: Float64Array,
    pub sipm_photoelectrons: Float64Array,
    pub electrons: Option<NativeElectrons>,
}

#[napi(object, object_from_js = false)]
pub struct NativeEvent {
    pub id: f64,
    pub start: f64,
    /// How many of the batch's hits are this event's.
    pub hits: u32,
    pub content: NativeState,
    /// An event has a ticket on its way, and its truth at the end.
    #[napi(ts_type = "object")]
    pub ticket: Option<External<Ticket>>,
    pub truth: Option<NativeTruth>,
}

#[napi(object)]
pub struct NativeVerdicts {
    pub filter: String,
    pub numbers: Vec<f64>,
    pub passed: Vec<bool>,
}

pub fn verdicts_from(lists: Vec<NativeVerdicts>) -> Vec<Verdict> {
    let mut verdicts = Vec::new();
    for NativeVerdicts { filter, numbers, passed } in lists {
        for filter in Filter::ALL.into_iter().filter(|known| known.name() == filter) {
            let rows = numbers.iter().zip(&passed);
            verdicts.extend(rows.map(|(&number, &passed)| Verdict { filter, number: number as i64, passed }));
        }
    }
    verdicts
}

#[napi(object, object_from_js = false)]
pub struct NativeFilterCount {
    pub filter: String,
    pub passed: u32,
    pub failed: u32,
}

#[napi(object, object_from_js = false)]
pub struct NativeTime {
    pub work: String,
    pub seconds: f64,
}

#[napi(object, object_from_js = false)]
pub struct NativeReport {
    pub input: String,
    /// What was read, as `event_range` counts it.
    pub read: u32,
    /// The events that no filter stopped, and their buffers.
    pub passed: u32,
    pub buffers: u32,
    pub filters: Vec<NativeFilterCount>,
    pub verdicts: Vec<NativeVerdicts>,
    pub warnings: Vec<NativeWarning>,
    #[napi(ts_type = "[pmt: number, sipm: number]")]
    pub light_outside: Vec<f64>,
    /// Raw PMT samples outside the real ADC's span.
    pub outside_adc: f64,
    pub times: Vec<NativeTime>,
    /// These two are there unless the events went to a file.
    pub hits: Option<NativeTable>,
    pub events: Vec<NativeEvent>,
}

impl NativeReport {
    pub fn new(input: String, buffers_of_passed: impl Iterator<Item = usize>) -> Self {
        let (passed, buffers) =
            buffers_of_passed.fold((0, 0), |(events, sum), more| (events + 1, sum + more as u32));
        let (filters, verdicts, warnings, light_outside, outside_adc, times, events) = Default::default();
        Self {
            input,
            read: 0,
            passed,
            buffers,
            filters,
            verdicts,
            warnings,
            light_outside,
            outside_adc,
            times,
            hits: None,
            events,
        }
    }

    pub fn of_events(Events { input, events, truth }: Events, with_tickets: bool) -> Outcome<Self> {
        let mut report = Self::new(input, events.iter().filter_map(|(_, state)| state.buffers()));
        for (place, (event, state)) in events.into_iter().enumerate() {
            let (id, start, mut hidden) = (event.id, event.start, Hidden::default());
            let stopped = matches!(state, State::Stopped(_));
            let content =
                hidden.show(state).map_err(|error| error.at(format_args!("{}: event {id}", report.input)))?;
            let hits = truth[0].rows.get(place).map_or(0, |rows| rows.len() as u32);
            let mut shown = NativeEvent { id: id as f64, start, hits, content, ticket: None, truth: None };
            if !with_tickets {
                shown.truth = Some(show_truth(event.truth));
            } else if !stopped {
                let truth = truth.each_ref().map(|truth| truth.of_events(&[place]));
                let ticket = Ticket { input: report.input.clone(), event, hidden, truth };
                let bytes = ticket.bytes();
                shown.ticket = Some(External::new_with_size_hint(ticket, bytes));
            }
            report.events.push(shown);
        }
        let [hits, ..] = truth;
        report.hits = Some(hits.table.into());
        Ok(report)
    }

    /// Only a flow passes the verdicts on. Going through them for every batch would wake Node's compiler.
    pub fn with(self, log: Log, with_verdicts: bool) -> Self {
        let count = |filter: Filter| {
            let count = |passed| {
                log.verdicts.iter().filter(|one| (one.filter, one.passed) == (filter, passed)).count() as u32
            };
            let (passed, failed) = (count(true), count(false));
            (passed + failed > 0).then(|| NativeFilterCount { filter: filter.name().into(), passed, failed })
        };
        let verdicts_of = |filter: Filter| {
            let reached = log.verdicts.iter().filter(|verdict| verdict.filter == filter);
            let (numbers, passed): (Vec<_>, _) = reached.map(|one| (one.number as f64, one.passed)).unzip();
            (!numbers.is_empty()).then(|| NativeVerdicts { filter: filter.name().into(), numbers, passed })
        };
        let time = |&(work, time): &(&str, std::time::Duration)| NativeTime {
            work: work.into(),
            seconds: time.as_secs_f64(),
        };
        Self {
            read: log.read as u32,
            filters: Filter::ALL.into_iter().filter_map(count).collect(),
            verdicts: Filter::ALL.into_iter().filter(|_| with_verdicts).filter_map(verdicts_of).collect(),
            warnings: crate::failure::warnings(&log.warnings),
            light_outside: log.light_outside.map(|count| count as f64).into(),
            outside_adc: log.outside_adc as f64,
            times: log.times.iter().map(time).collect(),
            ..self
        }
    }
}

fn show_truth(truth: detsim_cities::Truth) -> NativeTruth {
    let [pmt, sipm] = truth.photoelectrons;
    NativeTruth {
        electrons_made: truth.electrons_made as f64,
        electrons_surviving: truth.electrons_surviving as f64,
        s1_photons: truth.s1_photons as f64,
        el_photons: truth.el_photons as f64,
        pmt_photoelectrons: pmt.into(),
        sipm_photoelectrons: sipm.into(),
        electrons: truth.electrons.map(NativeElectrons::from),
    }
}
