//! Loads light tables from files. What IC would run with is loaded, with a warning if it is doubtful.

mod stored;

pub use stored::{StoredTable, TableKind, write_light_table};

use crate::error::refuse;
use crate::table::Column;
use crate::{Error, Result, Warning};
use detsim_core::tables::{PmtTable, PointRows, S1Table, SipmPsf, uneven_distances};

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

impl StoredTable {
    fn lengths<const N: usize>(&mut self, parameters: [Parameter; N]) -> Result<[f64; N]> {
        let mut missing = Vec::new();
        let lengths = parameters.map(|(name, key, given)| {
            let stored = self.parameter(name).and_then(|text| text.parse::<f64>().ok());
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

    /// The columns decide, as in IC. The Config's `signal_type` counts only where they leave it open.
    fn require_kind(&mut self, wanted: TableKind) -> Result<()> {
        let found = self.kind();
        let fits = match (found, wanted) {
            (TableKind::S2, TableKind::S1) => self.has_depth(),
            (TableKind::S1, TableKind::S2) => !self.has_depth(),
            _ => found == wanted,
        };
        let (found, needed) = (found.in_words(), wanted.in_words());
        // One with neither axis is no light table at all, which its missing columns will say.
        if !fits && (self.has("x") || self.has("dist_xy")) {
            refuse!(
                "this is {found}, where {needed} is needed; check s1_lighttable, s2_lighttable and sipm_psf"
            );
        }
        if let (Some(label @ "S1"), TableKind::S2) | (Some(label @ "S2"), TableKind::S1) =
            (self.parameter("signal_type"), wanted)
        {
            self.doubt(format!(
                "its signal_type is {label}, but it has the columns of {needed} and is used as one"
            ));
        }
        Ok(())
    }

    /// The values of the first `most` channels row by row, and how many channels those are.
    fn light(&mut self, kind: TableKind, most: usize) -> Result<(Vec<f64>, usize)> {
        let mut channels = self.channels()?;
        channels.truncate(most);
        let columns = channels.iter().copied().map(Column::floats).collect::<Result<Vec<_>>>()?;
        let (width, mut values) = (columns.len(), Vec::with_capacity(self.rows.rows() * columns.len()));
        (0..self.rows.rows()).for_each(|row| values.extend(columns.iter().map(|column| column[row])));

        let places = kind.axes().iter().map(|&axis| Ok((axis, self.rows.column(axis)?.floats()?)));
        let places = places.collect::<Result<Vec<_>>>()?;
        let first_of = |is_odd: fn(f64) -> bool| {
            let at = values.iter().position(|&value| is_odd(value))?;
            let place: Vec<_> =
                places.iter().map(|(axis, all)| format!("{axis} = {}", all[at / width])).collect();
            let others = match values[at + 1..].iter().filter(|&&value| is_odd(value)).count() {
                0 => String::new(),
                count => format!(", the first of {} such cells", count + 1),
            };
            Some(format!(
                "{} is {} at {} mm{others}",
                channels[at % width].field.name,
                values[at],
                place.join(", ")
            ))
        };
        let is_empty = |value: f64| !(0.0..f64::INFINITY).contains(&value);
        let (empty, large) = (first_of(is_empty), first_of(|value| value > 1.0 && value.is_finite()));
        if let Some(cell) = empty {
            let message = format!("{cell}; a cell that is empty, negative or infinite counts as 0");
            self.warnings.push(Warning { code: "empty-table-cells", message });
            values.iter_mut().filter(|value| is_empty(**value)).for_each(|value| *value = 0.0);
        }
        if let Some(cell) = large {
            self.doubt(format!(
                "{cell}; a light table holds probabilities, so check that it is divided by the photons"
            ));
        }
        Ok((values, width))
    }

    fn with_pmt_rows<T>(
        &mut self,
        kind: TableKind,
        build: impl FnOnce(&Self, PointRows) -> Result<T>,
    ) -> Result<T> {
        self.rows.column("x")?;
        let (values, sensors) = self.light(kind, usize::MAX)?;
        let (x, y) = (self.rows.column("x")?.floats()?, self.rows.column("y")?.floats()?);
        build(self, PointRows { x: &x, y: &y, sensors, values: &values })
    }
}

fn load<T>(
    path: &str,
    kind: TableKind,
    build: impl FnOnce(&mut StoredTable) -> Result<T>,
) -> Result<(T, Vec<Warning>)> {
    let load = || {
        let mut file = StoredTable::read(path)?;
        file.require_kind(kind)?;
        let table = build(&mut file)?;
        file.warnings.iter_mut().for_each(|warning| warning.message.insert_str(0, &format!("{path}: ")));
        Ok((table, file.warnings))
    };
    load().map_err(|error: Error| error.reading(path))
}

/// The PMTs' S1 table in a file, and what is doubtful about it.
pub fn load_s1_table(path: &str, overrides: Overrides) -> Result<(S1Table, Vec<Warning>)> {
    load(path, TableKind::S1, |file| {
        let [radius] = file.lengths([overrides.radius()])?;
        file.with_pmt_rows(TableKind::S1, |file, rows| {
            Ok(S1Table::new(rows, &file.rows.column("z")?.floats()?, radius)?)
        })
    })
}

/// The PMTs' S2 table in a file, times the data/MC `ratio`.
pub fn load_pmt_table(path: &str, overrides: Overrides, ratio: f64) -> Result<(PmtTable, Vec<Warning>)> {
    load(path, TableKind::S2, |file| {
        let (x, y) = (("pitch_x", "pitch_x", overrides.pitch_x), ("pitch_y", "pitch_y", overrides.pitch_y));
        let [gap, radius, pitch_x, pitch_y] = file.lengths([overrides.gap(), overrides.radius(), x, y])?;
        file.with_pmt_rows(TableKind::S2, |_, rows| {
            Ok(PmtTable::new(rows, [pitch_x, pitch_y], gap, radius, ratio)?)
        })
    })
}

/// The PSF in a file, for SiPMs at the given x and y in mm, times the data/MC `ratio`.
pub fn load_sipm_psf(
    path: &str,
    sensors: [&[f64]; 2],
    overrides: Overrides,
    ratio: f64,
) -> Result<(SipmPsf, Vec<Warning>)> {
    load(path, TableKind::Psf, |file| {
        let pitch = ("pitch_z", "pitch_z", overrides.pitch_z);
        let [gap, radius, pitch] = file.lengths([overrides.gap(), overrides.radius(), pitch])?;
        // A slice counts if its middle lies within the gap.
        let (stored, slices) = (file.channels()?.len(), (gap / pitch - 0.5).ceil());
        let misfit = format!(
            "there are {stored} z_m columns, but a gap of {gap} mm in steps of {pitch} mm has {}",
            gap / pitch
        );
        if !(1.0..=stored as f64).contains(&slices) {
            refuse!("{misfit}; make el_gap / pitch_z agree with them");
        }
        if slices < stored as f64 {
            file.doubt(format!("{misfit}; as in IC, only the first {slices} are used"));
        }
        let (values, _) = file.light(TableKind::Psf, slices as usize)?;
        let distances = file.rows.column("dist_xy")?.floats()?.into_owned();
        let psf = SipmPsf::new(sensors, &distances, &values, gap, radius, ratio)?;
        if let Some(fault) = uneven_distances(&distances) {
            file.doubt(format!("{fault}; as in IC, row n is used from n to n + 1 times the first step"));
        }
        Ok(psf)
    })
}
