//! Light tables as their makers save them: a table beside a `Config` of parameters.

use crate::error::refuse;
use crate::h5::{self, TableReader};
use crate::table::{Column, Table};
use crate::{Error, Result, Warning};
use detsim_core::tables::{PmtTable, PointRows, S1Table, SipmPsf};

/// The caller's values for a table's parameters, which win over the file's.
#[derive(Clone, Copy, Default)]
pub struct Overrides {
    pub gap: Option<f64>,
    pub radius: Option<f64>,
    pub pitch_x: Option<f64>,
    pub pitch_y: Option<f64>,
    pub pitch_z: Option<f64>,
}

/// A parameter's name in the file, its name in a configuration, and the caller's value.
type Parameter = (&'static str, &'static str, Option<f64>);

impl Overrides {
    fn gap(&self) -> Parameter {
        ("EL_GAP", "el_gap", self.gap)
    }

    fn radius(&self) -> Parameter {
        ("ACTIVE_rad", "active_radius", self.radius)
    }
}

const PLACES: [(&str, &str); 4] = [
    ("/LT/LightTable", "/LT/Config"),
    ("/PSF/LightTable", "/PSF/Config"),
    // As pandas saves them.
    ("/LightTable/table", "/Config/table"),
    ("/LightTable", "/Config"),
];

struct TableFile {
    table: Table,
    config: Vec<(String, String)>,
    warnings: Vec<Warning>,
}

impl TableFile {
    fn read(path: &str) -> Result<Self> {
        let file = h5::open(path)?;
        let Some((node, config_node)) = PLACES.into_iter().find(|(node, _)| file.dataset(node).is_ok())
        else {
            refuse!("there is no /LT/LightTable or /PSF/LightTable; check that this is a light table");
        };
        let config = TableReader::find(&file, config_node)?.map(|reader| reader.read_all()).transpose()?;
        let texts = |name| config.as_ref().and_then(|config| config.find(name)?.texts().ok());
        let pairs =
            texts("parameter").zip(texts("value")).into_iter().flat_map(|(a, b)| a.iter().zip(b.iter()));
        let config = pairs.map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned())).collect();
        Ok(Self { table: TableReader::open(&file, node)?.read_all()?, config, warnings: Vec::new() })
    }

    fn text(&self, name: &str) -> Option<&str> {
        self.config.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    fn lengths<const N: usize>(&mut self, parameters: [Parameter; N]) -> Result<[f64; N]> {
        let mut missing = Vec::new();
        let lengths = parameters.map(|(name, key, given)| {
            let stored = self.text(name).and_then(|text| text.parse::<f64>().ok());
            if let (Some(given), Some(stored)) = (given, stored)
                && given != stored
            {
                let message = format!("{name} is {stored} mm in the file; using the {key} given, {given} mm");
                self.warnings.push(Warning { code: "table-parameter-overridden", message });
            }
            given.or(stored).unwrap_or_else(|| {
                missing.push((name, key));
                f64::NAN
            })
        });
        if !missing.is_empty() {
            let (names, keys): (Vec<_>, Vec<_>) = missing.into_iter().unzip();
            refuse!("its Config gives no number for {}; give {}", names.join(", "), keys.join(", "));
        }
        Ok(lengths)
    }

    fn require_kind(&self, wanted: &str) -> Result<()> {
        let has = |name| self.table.find(name).is_some();
        let found = match self.text("signal_type") {
            _ if has("dist_xy") => "a SiPM PSF",
            _ if !has("x") => return Ok(()),
            Some("S1") => "an S1 table",
            Some("S2") => "an S2 table",
            _ if has("z") => "an S1 table",
            _ => "an S2 table",
        };
        if found != wanted {
            refuse!(
                "this is {found}, where {wanted} is needed; check s1_lighttable, s2_lighttable and sipm_psf"
            );
        }
        Ok(())
    }

    /// The chosen columns' values row by row, and how many columns there are.
    fn rows_of(&self, described: &str, chosen: impl Fn(&str) -> bool) -> Result<(Vec<f64>, usize)> {
        let columns = self.table.columns.iter().filter(|column| chosen(&column.field.name));
        let columns = columns.map(Column::floats).collect::<Result<Vec<_>>>()?;
        if columns.is_empty() {
            refuse!("there are no columns named {described}; check that this is a light table");
        }
        let mut values = Vec::with_capacity(self.table.rows() * columns.len());
        (0..self.table.rows()).for_each(|row| values.extend(columns.iter().map(|column| column[row])));
        Ok((values, columns.len()))
    }

    fn with_pmt_rows<T>(&self, build: impl FnOnce(PointRows) -> Result<T>) -> Result<T> {
        let sensor = self.text("sensor");
        let is_pmt = |name: &str| {
            name.rsplit_once('_').is_some_and(|(stem, number)| {
                number.parse::<u32>().is_ok() && sensor.is_none_or(|sensor| stem.eq_ignore_ascii_case(sensor))
            })
        };
        let (x, y) = (self.table.column("x")?.floats()?, self.table.column("y")?.floats()?);
        let (values, sensors) = self.rows_of(&format!("{}_N", sensor.unwrap_or("<sensor>")), is_pmt)?;
        build(PointRows { x: &x, y: &y, sensors, values: &values })
    }
}

fn load<T>(
    path: &str,
    kind: &str,
    build: impl FnOnce(&mut TableFile) -> Result<T>,
) -> Result<(T, Vec<Warning>)> {
    let load = || {
        let mut file = TableFile::read(path)?;
        file.require_kind(kind)?;
        let table = build(&mut file)?;
        file.warnings.iter_mut().for_each(|warning| warning.message.insert_str(0, &format!("{path}: ")));
        Ok((table, file.warnings))
    };
    load().map_err(|error: Error| error.reading(path))
}

pub fn load_s1_table(path: &str, overrides: Overrides) -> Result<(S1Table, Vec<Warning>)> {
    load(path, "an S1 table", |file| {
        let [radius] = file.lengths([overrides.radius()])?;
        file.with_pmt_rows(|rows| Ok(S1Table::new(rows, &file.table.column("z")?.floats()?, radius)?))
    })
}

pub fn load_pmt_table(path: &str, overrides: Overrides, ratio: f64) -> Result<(PmtTable, Vec<Warning>)> {
    load(path, "an S2 table", |file| {
        let (x, y) = (("pitch_x", "pitch_x", overrides.pitch_x), ("pitch_y", "pitch_y", overrides.pitch_y));
        let [gap, radius, pitch_x, pitch_y] = file.lengths([overrides.gap(), overrides.radius(), x, y])?;
        file.with_pmt_rows(|rows| Ok(PmtTable::new(rows, [pitch_x, pitch_y], gap, radius, ratio)?))
    })
}

pub fn load_sipm_psf(
    path: &str,
    sensors: [&[f64]; 2],
    overrides: Overrides,
    ratio: f64,
) -> Result<(SipmPsf, Vec<Warning>)> {
    load(path, "a SiPM PSF", |file| {
        let pitch = ("pitch_z", "pitch_z", overrides.pitch_z);
        let [gap, radius, pitch] = file.lengths([overrides.gap(), overrides.radius(), pitch])?;
        let (values, slices) = file.rows_of("z_m*", |name| name.starts_with("z_m"))?;
        // A slice counts if its middle lies within the gap.
        if (gap / pitch - 0.5).ceil() != slices as f64 {
            refuse!(
                "there are {slices} z_m columns, but a gap of {gap} mm in steps of {pitch} mm has {}; \
                 make el_gap / pitch_z agree with them",
                gap / pitch
            );
        }
        Ok(SipmPsf::new(sensors, &file.table.column("dist_xy")?.floats()?, &values, gap, radius, ratio)?)
    })
}
