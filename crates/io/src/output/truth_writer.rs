//! Writes `/MC` as its plan says.

use super::truth_plan::{Gathered, TruthPlan};
use crate::Result;
use crate::codec::Compression;
use crate::h5::{self, TableWriter};
use crate::input::layout::EVENT_LAYOUTS;
use crate::table::{Column, Kind, Table, Values, fields};
use hdf5::Group;

pub(super) struct TruthWriter {
    group: Group,
    compression: Compression,
    pub plan: TruthPlan,
    event_tables: Vec<TableWriter>,
    pub event_mapping: TableWriter,
}

impl TruthWriter {
    pub fn create(root: &Group, plan: TruthPlan, compression: Compression) -> Result<Self> {
        let group = h5::create_group(root, "MC")?;
        let mut event_tables = Vec::new();
        for (mut fields, layout) in plan.event_fields.clone().into_iter().zip(EVENT_LAYOUTS) {
            for field in
                fields.iter_mut().filter(|field| plan.coded == Some(true) && layout.holds_names(&field.name))
            {
                field.kind = Kind::Signed(4);
            }
            event_tables.push(TableWriter::create(&group, layout.name, fields, compression)?);
        }
        let mapping = fields(&[("event_id", Kind::Signed(8)), ("file_index", Kind::Signed(8))]);
        let event_mapping = TableWriter::create(&group, "event_mapping", mapping, compression)?;
        Ok(Self { group, compression, plan, event_tables, event_mapping })
    }

    /// Appends rows, with names as text, to the table at this place in `EVENT_LAYOUTS`.
    pub fn append(&mut self, which: usize, mut table: Table) -> Result<()> {
        if self.plan.coded == Some(true) && table.rows() > 0 {
            for &(name, _) in
                EVENT_LAYOUTS[which].fields.iter().filter(|(_, kind)| matches!(kind, Kind::Text(_)))
            {
                let codes = match table.find(name).map(|column| &column.values) {
                    Some(Values::Texts(texts)) => {
                        let known: Vec<i64> =
                            texts.names.iter().map(|name| self.plan.names.code(name, None)).collect();
                        texts.codes.iter().map(|&code| known[code as usize]).collect()
                    }
                    _ => vec![self.plan.names.code("", None); table.rows()],
                };
                table.put(Column::of_integers(name, codes));
            }
        }
        self.event_tables[which].append(&table)
    }

    pub fn growing_tables(&mut self) -> impl Iterator<Item = &mut TableWriter> {
        self.event_tables.iter_mut().chain([&mut self.event_mapping])
    }

    pub fn finish(self) -> Result<()> {
        self.event_tables.into_iter().chain([self.event_mapping]).try_for_each(TableWriter::finish)?;
        let TruthPlan { configuration, sensor_positions, names, .. } = self.plan;
        for (name, Gathered { fields, parts }) in
            [("configuration", configuration), ("sns_positions", sensor_positions)]
        {
            let mut writer = TableWriter::create(&self.group, name, fields, self.compression)?;
            parts.iter().try_for_each(|part| writer.append(part))?;
            writer.finish()?;
        }
        if !names.names.is_empty() {
            let mut texts = Column::of_texts("name", names.names.values().map(String::as_str));
            let mut codes = Column::of_integers("name_id", names.names.keys().copied());
            (texts.field.kind, codes.field.kind) =
                (Kind::Text(texts.field.kind.size().max(100)), Kind::Signed(4));
            TableWriter::write_whole(
                &self.group,
                "string_map",
                &Table::new([texts, codes]),
                self.compression,
            )?;
        }
        Ok(())
    }
}
