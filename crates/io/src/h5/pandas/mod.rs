//! A DataFrame as pandas' `to_hdf` saves it, in either format, read as one table.

mod arrays;
mod pickle;

use super::TableReader;
use crate::Result;
use crate::error::refuse;
use crate::table::{Column, Table};
use arrays::{attribute, read_array};
use hdf5::{Group, Location};
use std::ops::Range;

/// The frame's columns in their own order, then its index. An index whose name is not known is `index`.
///
/// The `table` format keeps that name only among other notes, so it is known only if it is in `index_names`.
pub fn read_frame(group: &Group, index_names: &[&str]) -> Result<Table> {
    let (mut table, order) = match TableReader::find(group, "table")? {
        Some(reader) => table_format(group, reader.read_all()?, index_names)?,
        None if group.link_exists("axis0") => fixed_format(group)?,
        None => refuse!("{} is neither a table nor a DataFrame of pandas", group.name()),
    };
    if table.columns.iter().any(|column| column.rows() != table.rows()) {
        refuse!("the columns of {} differ in length; save it again", group.name());
    }
    // pandas stores the columns of one type together.
    let place = |column: &Column| order.iter().position(|name| *name == column.field.name);
    table.columns.sort_by_cached_key(|column| place(column).unwrap_or(usize::MAX));
    Ok(table)
}

fn pickled_names(node: &Location, name: &str) -> Vec<String> {
    let items = attribute(node, name).and_then(|bytes| pickle::listed_items(&bytes));
    items.iter().flatten().map(|item| item.to_string()).collect()
}

fn table_format(group: &Group, mut table: Table, index_names: &[&str]) -> Result<(Table, Vec<String>)> {
    let dataset = group.dataset("table")?;
    let notes = String::from_utf8_lossy(&attribute(group, "info").unwrap_or_default()).into_owned();
    let index = index_names.iter().find(|&name| notes.contains(name) && table.find(name).is_none());
    for column in &mut table.columns {
        let name = &mut column.field.name;
        let in_block = name.strip_suffix(']').and_then(|name| name.split_once('['));
        let own_name = match in_block {
            Some((block, place)) => (place.parse().ok())
                .and_then(|place| pickled_names(&dataset, &format!("{block}_kind")).into_iter().nth(place)),
            None => index.filter(|_| name == "index").map(|&index| index.into()),
        };
        if let Some(own_name) = own_name {
            *name = own_name;
        }
    }
    Ok((table, pickled_names(group, "non_index_axes")))
}

fn fixed_format(group: &Group) -> Result<(Table, Vec<String>)> {
    let names_in = |node: &str| -> Result<Vec<String>> {
        Ok(read_array(group, node)?.texts()?.iter().map(str::to_owned).collect())
    };
    // pandas saves a frame without rows as one made-up row, and notes its real shape.
    if group.dataset("axis1").is_ok_and(|index| index.attr("shape").is_ok()) {
        return Ok(Default::default());
    }
    let numbered =
        |name: fn(usize) -> String| (0..).take_while(move |&number| group.link_exists(&name(number)));
    let mut columns = Vec::new();
    for block in numbered(|block| format!("block{block}_items")) {
        let names = names_in(&format!("block{block}_items"))?;
        let values = Table::new([read_array(group, &format!("block{block}_values"))?]);
        for (place, name) in names.iter().enumerate() {
            columns.push(picked(&values, (place..values.rows()).step_by(names.len()), name));
        }
    }

    let name_of = |node: &str| -> Result<String> {
        // No name is stored as a pickled None.
        let name = attribute(&*group.dataset(node)?, "name").filter(|name| name != b"N.");
        Ok(name.map_or("index".into(), |name| String::from_utf8_lossy(&name).into_owned()))
    };
    if group.link_exists("axis1") {
        let mut index = read_array(group, "axis1")?;
        index.field.name = name_of("axis1")?;
        columns.push(index);
    }
    for level in numbered(|level| format!("axis1_level{level}")) {
        let node = format!("axis1_level{level}");
        let distinct = Table::new([read_array(group, &node)?]);
        let codes = read_array(group, &format!("axis1_label{level}"))?.integers()?.into_owned();
        if codes.iter().any(|&code| code as usize >= distinct.rows()) {
            refuse!("the index of {} has an empty value; drop that row", group.name());
        }
        columns.push(picked(&distinct, codes.into_iter().map(|code| code as usize), &name_of(&node)?));
    }
    Ok((Table::new(columns), names_in("axis0")?))
}

/// Some rows of a table's only column, under a new name.
fn picked(values: &Table, rows: impl Iterator<Item = usize>, name: &str) -> Column {
    let rows: Vec<Range<usize>> = rows.map(|row| row..row + 1).collect();
    let mut column = values.take(&rows).columns.remove(0);
    column.field.name = name.into();
    column
}
