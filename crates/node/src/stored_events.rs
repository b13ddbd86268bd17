//! Reading a finished file as events.

use crate::arrays::Int16Array;
use crate::failure::{Outcome, whole};
use crate::inputs::NativeReader;
use crate::kernel::NativeCounts;
use crate::table::NativeTable;
use crate::work::{Promise, Work};
use detsim_core::limits;
use detsim_core::waveforms::Counts;
use detsim_io::input::{Batch, Content, InputEvent, StoredBuffer};
use napi::Env;
use napi_derive::napi;

const MOST_EVENTS: usize = 64;

#[napi(object)]
pub struct NativeSamples {
    pub sensors: u32,
    pub samples: u32,
    pub values: Int16Array,
}

/// Its arrays and tables are in the order in which they were asked for.
#[napi(object)]
pub struct NativeStoredBuffer {
    pub number: f64,
    pub timestamp: f64,
    pub position: f64,
    pub counts: Vec<NativeCounts>,
    pub samples: Vec<NativeSamples>,
    pub tables: Vec<NativeTable>,
}

#[napi(object)]
pub struct NativeStoredEvent {
    pub id: f64,
    /// Its number of rows in the batch's hits.
    pub hits: u32,
    /// If the reader has all truth.
    pub particles: Option<NativeTable>,
    pub sensor_response: Option<NativeTable>,
    pub buffers: Vec<NativeStoredBuffer>,
}

#[napi(object)]
pub struct NativeStoredBatch {
    pub hits: NativeTable,
    pub events: Vec<NativeStoredEvent>,
}

#[napi]
impl NativeReader {
    /// The next events, or just the one at `position`. The first `sparse` arrays come as counts.
    #[napi(ts_return_type = "Promise<NativeStoredBatch | null>")]
    pub fn next_stored<'env>(
        &self,
        env: &'env Env,
        work: &Work,
        sparse: u32,
        position: Option<f64>,
    ) -> Promise<'env> {
        let reader = self.reader.clone();
        work.start(env, move |compute| {
            compute.checkpoint()?;
            let batch = reader.lend(|reader| {
                if let Some(position) =
                    position.map(|position| whole("the event's position", position)).transpose()?
                {
                    reader.seek(position..position + 1)?;
                }
                Ok(reader.next_batch(MOST_EVENTS)?)
            })?;
            batch.map(|batch| export(batch, sparse as usize)).transpose()
        })
    }
}

fn export(Batch { input, events, truth }: Batch, sparse: usize) -> Outcome<NativeStoredBatch> {
    let [hits, particles, response] = truth;
    let event = |(place, InputEvent { id, content, .. })| {
        let Content::Buffers(buffers) = content else { return Ok((place, id, Vec::new())) };
        let buffers = buffers.into_iter().map(|buffer| export_buffer(buffer, sparse));
        Ok((place, id, buffers.collect::<detsim_io::Result<_>>().map_err(|error| error.reading(&input))?))
    };
    let with_truth = |(place, id, buffers): (usize, i64, _)| {
        let [particles, sensor_response] = [&particles, &response]
            .map(|all| (place < all.rows.len()).then(|| all.of_events(&[place]).into()));
        let hits = hits.rows.get(place).map_or(0, |rows| rows.len() as u32);
        NativeStoredEvent { id: id as f64, hits, particles, sensor_response, buffers }
    };
    let events =
        events.into_iter().enumerate().map(|one| event(one).map(with_truth)).collect::<Outcome<_>>()?;
    Ok(NativeStoredBatch { hits: hits.table.into(), events })
}

fn export_buffer(buffer: StoredBuffer, sparse: usize) -> detsim_io::Result<NativeStoredBuffer> {
    let mut counts = buffer.counts()?;
    let dense = |counts: Counts| {
        limits::LIT_VALUES.check(counts.sensors() as f64 * counts.bins as f64)?;
        let values: Vec<i16> = counts.to_dense().into_iter().map(|bits| bits as i16).collect();
        Ok(NativeSamples {
            sensors: counts.sensors() as u32,
            samples: counts.bins as u32,
            values: values.into(),
        })
    };
    Ok(NativeStoredBuffer {
        number: buffer.number as f64,
        timestamp: buffer.timestamp as f64,
        position: buffer.position as f64,
        samples: counts.drain(sparse.min(counts.len())..).map(dense).collect::<detsim_io::Result<_>>()?,
        counts: counts.into_iter().map(NativeCounts::from).collect(),
        tables: buffer.tables.into_iter().map(NativeTable::from).collect(),
    })
}
