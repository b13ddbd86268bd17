//! What the output's `/MC` must hold so that the truth of every input fits in it.

use crate::error::refuse;
use crate::input::layout::{CONFIGURATION, EVENT_LAYOUTS, SENSOR_POSITIONS};
use crate::input::{McFile, UNREADABLE};
use crate::table::{Column, Field, Kind, Table, fields};
use crate::{Result, Warning};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// IC's cities, stage by stage. A city crashes on an input that holds the settings of its own name.
const STAGES: [&[&str]; 4] = [
    &["buffy"],
    &["detsim"],
    &["hypathia", "diomira"],
    &[
        "irene",
        "isidora",
        "berenice",
        "phyllis",
        "trude",
        "dorothea",
        "penthesilea",
        "sophronia",
        "esmeralda",
        "beersheba",
        "isaura",
        "eutropia",
        "zemrude",
    ],
];

/// An input's path, and a `file_index` within it.
pub type Origin = (String, i64);

/// Gives each name of all inputs one code, keeping a file's own where it is free.
#[derive(Clone, Default)]
pub(super) struct StringMap {
    pub names: BTreeMap<i64, String>,
    codes: HashMap<String, i64>,
}

impl StringMap {
    pub fn code(&mut self, name: &str, preferred: Option<i64>) -> i64 {
        if let Some(&code) = self.codes.get(name) {
            return code;
        }
        let free = |code: &i64| !self.names.contains_key(code) && i32::try_from(*code).is_ok();
        let code = preferred.into_iter().chain(0..).find(free).unwrap_or_default();
        self.names.insert(code, name.to_owned());
        self.codes.insert(name.to_owned(), code);
        code
    }
}

/// Rows gathered from several files, with fields wide enough for all.
#[derive(Clone)]
pub(super) struct Gathered {
    pub fields: Vec<Field>,
    pub parts: Vec<Table>,
}

const PART_ROWS: usize = 2048;

impl Gathered {
    fn add(&mut self, table: Table) -> Result<()> {
        if table.rows() > 0 {
            widen(&mut self.fields, table.fields())?;
            // The files of a production have nearly the same settings, whose texts are then held once.
            match self
                .parts
                .last_mut()
                .filter(|last| last.rows() < PART_ROWS && last.fields() == table.fields())
            {
                Some(last) => last.extend(&table),
                None => self.parts.push(table),
            }
        }
        Ok(())
    }
}

#[derive(Clone)]
pub struct TruthPlan {
    pub(super) event_fields: [Vec<Field>; 3],
    /// Names are stored as codes if they are in the first input with hits.
    pub(super) coded: Option<bool>,
    pub(super) names: StringMap,
    pub(super) configuration: Gathered,
    pub(super) sensor_positions: Gathered,
    placed_sensors: HashSet<i64>,
    /// What each `file_index` of the output stands for.
    pub(super) origins: Vec<Origin>,
    index_of_origin: HashMap<Origin, i64>,
    config_tables: BTreeMap<String, Table>,
    has_truth: bool,
    /// Of what cannot be copied.
    pub(crate) warnings: Vec<Warning>,
}

impl Default for TruthPlan {
    fn default() -> Self {
        let mut configuration = Gathered { fields: fields(CONFIGURATION), parts: Vec::new() };
        configuration.fields.push(Column::of_integers("file_index", []).field);
        Self {
            event_fields: EVENT_LAYOUTS.map(|layout| fields(layout.fields)),
            coded: None,
            names: StringMap::default(),
            configuration,
            sensor_positions: Gathered { fields: fields(SENSOR_POSITIONS), parts: Vec::new() },
            placed_sensors: HashSet::new(),
            origins: Vec::new(),
            index_of_origin: HashMap::new(),
            config_tables: BTreeMap::new(),
            has_truth: false,
            warnings: Vec::new(),
        }
    }
}

fn widen(planned: &mut Vec<Field>, found: Vec<Field>) -> Result<()> {
    for field in found {
        match planned.iter_mut().find(|planned| planned.name == field.name) {
            // Ids stay integers however a file stores them.
            Some(planned) if field.name == "event_id" && planned.kind.widened(field.kind).is_some() => {}
            // nexus stores this flag as a number.
            Some(planned) if field.name == "primary" && !matches!(field.kind, Kind::Text(_)) => {
                planned.kind = Kind::Bool
            }
            Some(planned) => match planned.kind.widened(field.kind) {
                Some(kind) => planned.kind = kind,
                None => {
                    let (name, found, planned) = (field.name, field.kind.name(), planned.kind.name());
                    refuse!("the column \"{name}\" holds {found} where {planned} is expected; convert it")
                }
            },
            None => planned.push(field),
        }
    }
    Ok(())
}

impl TruthPlan {
    /// Whether any input has `/MC`.
    pub fn has_truth(&self) -> bool {
        self.has_truth
    }

    /// Stores labels and other names as text, even if the inputs have codes, which IC's diomira spoils.
    pub fn write_labels_as_text(&mut self) {
        self.coded = Some(false);
        self.names = StringMap::default();
    }

    /// The inputs' tables of `/config` that the output of a run from this city keeps: not those of its own
    /// stage or a later one. Each comes from the first input that has it.
    pub fn copied_configs(&self, first_city: &str) -> impl Iterator<Item = (&str, &Table)> {
        let stage = |city: &str| STAGES.iter().position(|cities| cities.contains(&city));
        let own = stage(first_city).unwrap_or(STAGES.len());
        let tables = self.config_tables.iter().map(|(name, table)| (name.as_str(), table));
        tables.filter(move |(name, _)| stage(name).is_none_or(|other| other < own))
    }

    fn add_configs(&mut self, file: &McFile) -> Result<()> {
        for name in file.config_names()? {
            if self.config_tables.contains_key(&name) {
                continue;
            }
            match file.whole_table(&format!("/config/{name}")) {
                Ok(table) => self
                    .config_tables
                    .extend(table.filter(|table| !table.columns.is_empty()).map(|table| (name, table))),
                Err(error) => self.warnings.push(Warning {
                    code: "not-copied",
                    message: format!("{}: /config/{name} is not copied: {error}", file.name),
                }),
            }
        }
        Ok(())
    }

    /// Makes room for a file, and returns the output's `file_index` for each of the file's own.
    pub fn add(
        &mut self,
        file: &McFile,
        mut own_indices: BTreeSet<i64>,
        origin_of: impl Fn(i64) -> Origin,
    ) -> Result<BTreeMap<i64, i64>> {
        for ((planned, table), layout) in self.event_fields.iter_mut().zip(&file.tables).zip(EVENT_LAYOUTS) {
            // An empty table is often saved with made-up columns.
            if let Some(table) = table.as_ref().filter(|table| table.len() > 0) {
                widen(planned, table.fields()?)
                    .map_err(|error| error.reading(format!("/MC/{}", layout.name)))?;
                for column in table.unreadable_columns() {
                    let message = format!(
                        "{}: the column \"{column}\" of /MC/{} {UNREADABLE}, and is not copied",
                        file.name, layout.name
                    );
                    self.warnings.push(Warning { code: "not-copied", message });
                }
                self.coded.get_or_insert(table.has_coded_names());
            }
        }
        for (&code, name) in file.names.iter().flat_map(|names| names.iter()) {
            self.names.code(name, Some(code));
        }
        let positions = file.sensor_positions()?;
        if positions.rows() > 0 {
            let ids = positions.column("sensor_id")?.integers()?;
            self.sensor_positions.add(positions.filter(|row| self.placed_sensors.insert(ids[row])))?;
        }
        self.add_configs(file)?;
        self.has_truth |= file.has_truth;

        let mut configuration = file.configuration()?;
        let row_indices = match configuration.find("file_index") {
            Some(column) => column.integers()?.into_owned(),
            None => vec![own_indices.first().copied().unwrap_or(0); configuration.rows()],
        };
        own_indices.extend(&row_indices);
        if own_indices.is_empty() {
            own_indices.insert(0);
        }
        let known_before = self.origins.len() as i64;
        let indices: BTreeMap<i64, i64> =
            own_indices.into_iter().map(|own| (own, self.index(origin_of(own)))).collect();
        configuration.put(Column::of_integers("file_index", row_indices.iter().map(|own| indices[own])));
        self.configuration.add(configuration.filter(|row| indices[&row_indices[row]] >= known_before))?;
        Ok(indices)
    }

    fn index(&mut self, origin: Origin) -> i64 {
        *self.index_of_origin.entry(origin.clone()).or_insert_with(|| {
            self.origins.push(origin);
            self.origins.len() as i64 - 1
        })
    }
}
