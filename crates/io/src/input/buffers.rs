//! The events of a file with a row of `/Run/events` for each buffer: true or raw waveforms, or PMaps.

use super::event_table::EventTable;
use super::layout::BY_BUFFER;
use super::mapping::{EventKey, Mapping, Run, ids_of};
use super::mc_file::McFile;
use super::stored_buffer::StoredBuffer;
use crate::Result;
use crate::error::refuse;
use crate::h5::{ArrayReader, node_type, readable_dataset};
use hdf5::Dataset;
use std::ops::Range;

const UNFINISHED: &str = "check that the run which wrote it came to its end";
const WRONG_KIND: &str = "check that this is the right kind of file";

/// What to read of each buffer, by path.
#[derive(Clone, Debug, Default)]
pub struct Nodes {
    /// Each is buffers × sensors × samples.
    pub arrays: Vec<String>,
    /// Each has the buffer's number in its column `event`.
    pub tables: Vec<String>,
}

impl Nodes {
    pub(super) fn true_waveforms() -> Self {
        Self { arrays: vec!["/pmtrd".into(), "/sipmrd".into()], tables: Vec::new() }
    }
}

pub(super) struct BufferFile {
    numbers: Vec<i64>,
    timestamps: Vec<i64>,
    pub run_number: Option<i32>,
    pub mapped: bool,
    /// The number of a buffer that `/Run/eventMap` lacks.
    pub unmapped: Option<i64>,
    /// Each event's buffers, in order.
    pub events: Vec<Run>,
    /// An id whose events could be told apart only by a guess.
    pub doubt: Option<i64>,
    pub arrays: Vec<(String, ArrayReader)>,
    tables: Vec<(String, EventTable)>,
    /// The buffers by number, if there are tables.
    by_number: Mapping,
    trigger_types: Vec<i64>,
    trigger_channels: Option<Dataset>,
}

impl BufferFile {
    pub fn open(file: &McFile, nodes: &Nodes) -> Result<Self> {
        let Some(root) = &file.file else { refuse!("these are hits, not buffers; {WRONG_KIND}") };
        let mut arrays = Vec::new();
        for node in &nodes.arrays {
            let Some(array) = ArrayReader::find(root, node)? else {
                refuse!("there is no {node}; {WRONG_KIND}")
            };
            if array.buffers > 0 && array.shape.contains(&0) {
                refuse!("{node} has no sensors or no samples; {UNFINISHED}");
            }
            arrays.push((node.clone(), array));
        }
        let mut tables = Vec::new();
        for node in &nodes.tables {
            let Some(table) = file.event_table(node, &BY_BUFFER, None)? else {
                refuse!("there is no {node}; {WRONG_KIND}")
            };
            tables.push((node.clone(), table));
        }
        let Some(run) = file.whole_table("/Run/events")? else {
            refuse!("there is no /Run/events; {WRONG_KIND}")
        };
        let [numbers, timestamps, ..] = &run.columns[..] else {
            refuse!("/Run/events must have a number and a timestamp; {WRONG_KIND}");
        };
        let (numbers, timestamps) = (ids_of(numbers)?.into_owned(), timestamps.integers()?.into_owned());

        // IC leaves these two empty where it has nothing to say.
        let types = file.filled_table("/Trigger/trigger")?.unwrap_or_default();
        let trigger_types =
            types.columns.first().map(|column| column.integers()).transpose()?.unwrap_or_default();
        let channels = node_type(root, "/Trigger/events")?.map(|_| readable_dataset(root, "/Trigger/events"));
        let trigger_channels =
            channels.transpose()?.filter(|dataset| dataset.ndim() == 2 && dataset.size() > 0);
        let lengths = (arrays.iter().map(|(node, array)| (node.as_str(), array.buffers)))
            .chain(trigger_types.first().map(|_| ("/Trigger/trigger", trigger_types.len())))
            .chain(trigger_channels.as_ref().map(|dataset| ("/Trigger/events", dataset.shape()[0])));
        for (node, length) in lengths {
            if length != numbers.len() {
                refuse!(
                    "{node} has {length} buffers, but /Run/events has {} rows; {UNFINISHED}",
                    numbers.len()
                );
            }
        }

        let mut unmapped = None;
        let ids = nexus_ids(file, &numbers, &mut unmapped)?;
        let mut events = events_of(&numbers, ids.as_deref());
        let mut doubt = file.mapping.assign(&mut events);
        let by_number = Mapping::of_ids(if tables.is_empty() { &[] } else { &numbers });
        for (node, table) in &mut tables {
            table.index(&by_number, None).map_err(|error| error.reading(&node))?;
            doubt = doubt.or(table.doubt);
        }
        Ok(Self {
            run_number: run_number_of(file)?,
            mapped: ids.is_some(),
            trigger_types: trigger_types.into_owned(),
            numbers,
            timestamps,
            events,
            doubt,
            unmapped,
            arrays,
            tables,
            by_number,
            trigger_channels,
        })
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    /// The event that holds this buffer.
    pub fn event_at(&self, position: usize) -> &Run {
        &self.events[self.events.partition_point(|event| event.rows.end <= position)]
    }

    /// The first of the `coming` buffers.
    pub fn fetch(&mut self, coming: Range<usize>) -> Result<StoredBuffer> {
        let (position, number) = (coming.start, self.numbers[coming.start]);
        let nth = self.by_number.with_id(number).partition_point(|other| other.position < position);
        let array = |(node, array): &mut (String, ArrayReader)| {
            array
                .fetch(coming.clone())
                .map_err(|error| error.reading(format_args!("{node}, buffer {number}")))
        };
        let rows = |(node, table): &(String, EventTable)| {
            Ok(table.read_events(&[EventKey { id: number, nth }]).map_err(|error| error.reading(node))?.table)
        };
        let channels =
            self.trigger_channels.as_ref().map(|rows| rows.read_slice_1d::<i16, _>((position, ..)));
        Ok(StoredBuffer {
            number,
            timestamp: self.timestamps[position] as u64,
            position,
            run_number: self.run_number.unwrap_or_default(),
            mapped: self.mapped,
            trigger_type: self.trigger_types.get(position).map(|&kind| kind as i32).filter(|&kind| kind != 0),
            trigger_channels: channels.transpose()?.map(|row| row.to_vec()),
            arrays: self.arrays.iter_mut().map(array).collect::<Result<_>>()?,
            tables: self.tables.iter().map(rows).collect::<Result<_>>()?,
        })
    }
}

pub(super) const RUN_INFO: [&str; 2] = ["/Run/runInfo", "/Run/RunInfo"];

fn run_number_of(file: &McFile) -> Result<Option<i32>> {
    for node in RUN_INFO {
        if let Some(table) = file.filled_table(node)? {
            let number = table.column("run_number").map_err(|error| error.reading(node))?.integers()?[0];
            return match i32::try_from(number) {
                Ok(number) => Ok(Some(number)),
                Err(_) => refuse!("the run number {number} in {node} does not fit in 32 bits; {WRONG_KIND}"),
            };
        }
    }
    Ok(None)
}

/// Each buffer's nexus event, if the file has a map. `unmapped` gets the first buffer that the map lacks.
fn nexus_ids(file: &McFile, numbers: &[i64], unmapped: &mut Option<i64>) -> Result<Option<Vec<i64>>> {
    let Some(map) = file.filled_table("/Run/eventMap")? else { return Ok(None) };
    let column = |name| map.column(name).and_then(ids_of).map_err(|error| error.reading("/Run/eventMap"));
    let (mapped, ids) = (column("evt_number")?, column("nexus_evt")?);
    if *mapped == *numbers {
        return Ok(Some(ids.into_owned()));
    }
    // IC's later stages may also copy the rows of buffers that they did not write.
    let (rows, mut buffers): (_, Vec<Run>) =
        (Mapping::of_ids(&mapped), numbers.iter().map(|&number| Run::new(number, 0..0)).collect());
    rows.assign(&mut buffers);
    let id_of = |buffer: &Run| {
        let row = rows.find(buffer.key);
        *unmapped = unmapped.or(row.is_none().then_some(buffer.key.id));
        row.map_or(buffer.key.id, |row| ids[row.position])
    };
    Ok(Some(buffers.iter().map(id_of).collect()))
}

/// Without a map, each buffer is an event, and its number is the id.
fn events_of(numbers: &[i64], ids: Option<&[i64]>) -> Vec<Run> {
    let mut events: Vec<Run> = Vec::new();
    for (position, &id) in ids.unwrap_or(numbers).iter().enumerate() {
        match events.last_mut() {
            // The next input may use the same id, and then the numbers start again.
            Some(last) if last.key.id == id && numbers[position] > numbers[position - 1] => {
                last.rows.end += 1
            }
            _ => events.push(Run::new(id, position..position + 1)),
        }
    }
    events
}
