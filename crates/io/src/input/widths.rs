//! The widths of the sensors' bins, as a file records them. All are given in ns.

use super::mc_file::{McFile, SENSOR_KINDS};
use crate::Result;
use crate::error::refuse;
use crate::table::Table;

/// Geant4's names and symbols, each in ns.
const UNITS: [(&[&str], f64); 5] = [
    (&["ps", "picosecond"], 1e-3),
    (&["ns", "nanosecond"], 1.0),
    (&["us", "mus", "\u{b5}s", "\u{3bc}s", "microsecond"], 1e3),
    (&["ms", "millisecond"], 1e6),
    (&["s", "second"], 1e9),
];

/// Two columns of text, row by row; nothing if the table lacks one.
fn pairs<'a>(table: &'a Table, key: &str, value: &str) -> impl Iterator<Item = (&'a str, &'a str)> + use<'a> {
    let texts = |name| table.find(name)?.texts().ok();
    let rows =
        texts(key).zip(texts(value)).into_iter().flat_map(|(keys, values)| keys.iter().zip(values.iter()));
    rows.map(|(key, value)| (key.trim(), value.trim()))
}

/// The width of each sensor's name in `/MC/configuration`, in its order.
pub(super) struct Binnings(Vec<(String, f64)>);

impl Binnings {
    pub fn of(file: &McFile) -> Result<Self> {
        let mut widths: Vec<(String, f64)> = Vec::new();
        for (key, text) in pairs(&file.configuration()?, "param_key", "param_value") {
            let Some(name) = key.strip_suffix("_binning").filter(|_| !key.contains("Geom")) else { continue };
            let Some(width) = parse_width(text) else {
                refuse!("{key} in /MC/configuration is \"{text}\"; it must be a width such as \"1 ns\"");
            };
            match widths.iter().find(|(known, _)| known == name) {
                None => widths.push((name.to_owned(), width)),
                Some(&(_, first)) if first != width => refuse!(
                    "{key} in /MC/configuration is both {first} ns and {width} ns; give the files that it joins apart"
                ),
                Some(_) => {}
            }
        }
        Ok(Self(widths))
    }

    pub fn of_name(&self, name: &str) -> Option<f64> {
        self.0.iter().find(|(known, _)| known == name).map(|&(_, width)| width)
    }

    /// The PMTs' and the SiPMs'.
    pub fn of_kinds(&self) -> [Option<f64>; 2] {
        SENSOR_KINDS.map(|kind| self.0.iter().find(|(name, _)| name.contains(kind)).map(|&(_, width)| width))
    }
}

fn parse_width(text: &str) -> Option<f64> {
    let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let (_, scale) = UNITS.iter().find(|(names, _)| names.contains(&unit))?;
    // In fewer digits than a double has, 0.007 µs are 7 ns exactly.
    let width: f64 = format!("{:.12e}", number.trim_end().parse::<f64>().ok()? * scale).parse().ok()?;
    (width.is_finite() && width > 0.0).then_some(width)
}

/// The widths of `/pmtrd` and `/sipmrd`, where the file tells them: detsim's settings, or what buffy read.
pub(super) fn recorded_widths(file: &McFile) -> Result<[Option<f64>; 2]> {
    // A table that cannot be read is warned of when it is copied.
    let settings = file.whole_table("/config/detsim").ok().flatten().unwrap_or_default();
    let recorded = ["pmt", "sipm"].map(|kind| {
        let keys =
            [format!("buffer_params.{kind}_width"), format!("{kind}_width"), format!("wf_{kind}_bin_width")];
        let value = |key: &String| {
            pairs(&settings, "variable", "value").find(|(name, _)| name == key)?.1.parse().ok()
        };
        keys.iter().find_map(value).filter(|width: &f64| width.is_finite() && *width > 0.0)
    });
    if recorded != [None, None] || !(file.has("/config/buffy")? || file.has("/Filters/detected_events")?) {
        return Ok(recorded);
    }
    let with_truth = McFile::open_unnamed(&super::Input { name: file.name.clone(), hits: None }, true);
    Ok(with_truth.and_then(|file| Binnings::of(&file)).map_or([None, None], |widths| widths.of_kinds()))
}
