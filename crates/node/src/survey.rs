//! What the survey of a run's inputs found.

use crate::failure::{NativeWarning, warnings};
use detsim_io::input::{InputFile, Survey};
use napi_derive::napi;

#[napi(object)]
#[derive(Clone)]
pub struct NativeInputFile {
    pub name: String,
    /// All that it holds of what the range counts.
    pub events: f64,
    /// The positions of those that lie in the range.
    pub start: f64,
    pub stop: f64,
    pub has_truth: bool,
    /// Whether it has `/Run/eventMap`.
    pub mapped: bool,
    pub run_number: Option<i32>,
    /// For true waveforms, of the PMTs and of the SiPMs.
    #[napi(ts_type = "[sensors: number, samples: number][]")]
    pub shapes: Vec<Vec<u32>>,
    /// In ns, where the file tells them.
    #[napi(ts_type = "[pmt: number | null, sipm: number | null]")]
    pub widths: Vec<Option<f64>>,
    /// For a file of buffers. An event may have several.
    pub buffers: f64,
}

/// A sensor that has a position or a row in an input of photons.
#[napi(object)]
#[derive(Clone)]
pub struct NativeSeenSensor {
    pub id: i32,
    pub name: Option<String>,
    /// Of its bins, in ns.
    pub width: Option<f64>,
    /// Whether it has a row in an event of the range.
    pub lit: bool,
    /// The place in `files` of an input that has it.
    pub input: u32,
}

/// The events of hits in the range that can give no light, and the first labels of their files.
#[napi(object)]
#[derive(Clone)]
pub struct NativeCensus {
    pub without_active: f64,
    pub outside_radius: f64,
    pub labels: Vec<String>,
}

#[napi(object)]
#[derive(Clone)]
pub struct NativeSurvey {
    /// What the range counts and holds: buffers for a city that reads those, and otherwise events.
    pub events: f64,
    /// Each input, up to the one in which the range ends.
    pub files: Vec<NativeInputFile>,
    pub sensors: Vec<NativeSeenSensor>,
    pub census: NativeCensus,
    pub warnings: Vec<NativeWarning>,
}

impl From<&Survey> for NativeSurvey {
    fn from(survey: &Survey) -> Self {
        let file = |file: &InputFile| NativeInputFile {
            name: file.name.clone(),
            events: file.events as f64,
            start: file.chosen.start as f64,
            stop: file.chosen.end as f64,
            has_truth: file.has_truth,
            mapped: file.mapped,
            run_number: file.run_number,
            shapes: file.shapes.iter().map(|shape| shape.map(|size| size as u32).into()).collect(),
            widths: file.widths.into(),
            buffers: file.buffers as f64,
        };
        let sensors = survey.sensors.iter().map(|sensor| NativeSeenSensor {
            id: sensor.id,
            name: sensor.name.clone(),
            width: sensor.width,
            lit: sensor.lit,
            input: sensor.input as u32,
        });
        Self {
            events: survey.events() as f64,
            files: survey.files.iter().map(file).collect(),
            sensors: sensors.collect(),
            census: NativeCensus {
                without_active: survey.census.without_active as f64,
                outside_radius: survey.census.outside_radius as f64,
                labels: survey.census.labels.clone(),
            },
            warnings: warnings(&survey.warnings),
        }
    }
}
