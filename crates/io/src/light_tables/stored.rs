//! A light table as its maker saved it: rows beside a `Config` of parameters.

use crate::codec::Compression;
use crate::error::refuse;
use crate::h5::{self, TableReader, TableWriter};
use crate::table::{Column, Table, Values};
use crate::{Result, Warning};
use hdf5::File;

#[derive(Clone, Copy, PartialEq)]
pub enum TableKind {
    S1,
    S2,
    Psf,
}

impl TableKind {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::S1 => "an S1 table",
            Self::S2 => "an S2 table",
            Self::Psf => "a SiPM PSF",
        }
    }

    /// The columns that place a row, in mm.
    pub fn axes(self) -> &'static [&'static str] {
        match self {
            Self::S1 => &["x", "y", "z"],
            Self::S2 => &["x", "y"],
            Self::Psf => &["dist_xy"],
        }
    }
}

/// Nothing is required of it yet: looking at a table must work where loading it does not.
pub struct StoredTable {
    pub rows: Table,
    pub parameters: Vec<(String, String)>,
    pub warnings: Vec<Warning>,
}

/// A plain table or a DataFrame of pandas, if the node is there.
fn rows_at(file: &File, node: &str) -> Result<Option<Table>> {
    match file.group(node) {
        Ok(group) => h5::read_frame(&group, &["dist_xy", "parameter"]).map(Some),
        Err(_) => TableReader::find(file, node)?.map(|reader| reader.read_all()).transpose(),
    }
}

fn parameters_in(config: &Table) -> Option<Vec<(String, String)>> {
    let texts = |column: &Column| -> Vec<String> {
        match &column.values {
            Values::Texts(texts) => texts.iter().map(|text| text.trim().to_owned()).collect(),
            _ => column.floats().unwrap_or_default().iter().map(f64::to_string).collect(),
        }
    };
    let names = config.find("parameter").or(config.find("index"))?;
    Some(texts(names).into_iter().zip(texts(config.find("value")?)).collect())
}

impl StoredTable {
    /// The caller puts the path on errors.
    pub fn read(path: &str) -> Result<Self> {
        let file = h5::open(path)?;
        for group in ["/LT", "/PSF", ""] {
            if let Some(rows) = rows_at(&file, &format!("{group}/LightTable"))? {
                let node = format!("{group}/Config");
                // pandas can save things that are no table, and the caller may give every parameter.
                let config =
                    rows_at(&file, &node).or_else(|error| file.group(&node).map(|_| None).or(Err(error)))?;
                let parameters = config.as_ref().and_then(parameters_in).unwrap_or_default();
                let mut table = Self { rows, parameters, warnings: Vec::new() };
                table.find_distances();
                return Ok(table);
            }
        }
        refuse!("there is no /LT/LightTable or /PSF/LightTable; check that this is a light table");
    }

    /// A PSF that pandas saved may have its distances in an index with no name.
    fn find_distances(&mut self) {
        if !self.has("dist_xy")
            && self.names().any(|name| name.starts_with("z_m"))
            && let Some(index) = self.rows.columns.iter_mut().find(|column| column.field.name == "index")
        {
            index.field.name = "dist_xy".into();
            self.doubt("there is no column dist_xy, so the index is taken for the distance in mm".into());
        }
    }

    /// Notes something that IC would run with, and so do we.
    pub(super) fn doubt(&mut self, message: String) {
        self.warnings.push(Warning { code: "doubtful-table", message });
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.rows.columns.iter().map(|column| column.field.name.as_str())
    }

    pub(super) fn has(&self, column: &str) -> bool {
        self.rows.find(column).is_some()
    }

    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.parameters.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// Whether the rows lie at more than one z.
    pub(super) fn has_depth(&self) -> bool {
        let depths = self.rows.find("z").and_then(|z| z.floats().ok()).unwrap_or_default();
        depths.iter().any(|&z| z != depths[0])
    }

    pub fn kind(&self) -> TableKind {
        match self.parameter("signal_type") {
            _ if self.has("dist_xy") => TableKind::Psf,
            label if self.has("z") && label != Some("S2") => TableKind::S1,
            _ => TableKind::S2,
        }
    }

    /// The columns of light, in order: one for each PMT, or for each slice of the EL gap.
    pub fn channels(&self) -> Result<Vec<&Column>> {
        let (psf, sensor) = (self.kind() == TableKind::Psf, self.parameter("sensor"));
        let usual = |name: &str| match name.rsplit_once('_') {
            _ if psf => name.starts_with("z_m"),
            Some((stem, number)) => {
                number.parse::<u32>().is_ok() && sensor.is_none_or(|sensor| stem.eq_ignore_ascii_case(sensor))
            }
            None => false,
        };
        // IC asks less of the names.
        let of_sensor = |name: &str| !psf && sensor.is_some_and(|sensor| name.contains(sensor));
        let any_other = |_: &str| psf || sensor.is_some();
        let is_light =
            |name: &str| !["x", "y", "z", "dist_xy", "index"].contains(&name) && !name.contains("total");
        for rule in [&usual as &dyn Fn(&str) -> bool, &of_sensor, &any_other] {
            let fits = |column: &&Column| is_light(&column.field.name) && rule(&column.field.name);
            let chosen: Vec<&Column> = self.rows.columns.iter().filter(fits).collect();
            if !chosen.is_empty() {
                return Ok(chosen);
            }
        }
        let wanted = if psf { "z_m*".into() } else { format!("{}_N", sensor.unwrap_or("<sensor>")) };
        refuse!("there are no columns named {wanted}; check that this is a light table");
    }
}

/// Writes `/group/LightTable` and `/group/Config`, as IC reads them.
pub fn write_light_table(path: &str, group: &str, rows: &Table, config: &Table) -> Result<()> {
    let file = h5::create(path)?;
    {
        let group = h5::create_group(&file, group)?;
        TableWriter::write_whole(&group, "LightTable", rows, Compression::Zlib(4))?;
        TableWriter::write_whole(&group, "Config", config, Compression::Zlib(4))?;
    }
    h5::close(file)
}
