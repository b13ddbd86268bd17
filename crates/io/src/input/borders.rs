//! Parts the rows of neighbouring events that have the same id. Nothing in a file marks that border, but
//! the second event numbers its rows from the start again.

use crate::Result;
use crate::table::{Table, Values};
use std::collections::HashMap;

/// How the rows of one event follow each other.
#[derive(Clone, Copy)]
pub enum Numbering {
    /// Among the rows that agree in the columns of `group`, `order` rises.
    Rising { group: &'static [&'static str], order: &'static str },
    /// They are sorted by those of these columns that they have.
    Sorted(&'static [&'static str]),
}

/// A row at which an event may begin, and how much it looks like it.
struct Border {
    row: usize,
    likeness: (bool, f64),
}

/// The columns that the table has, with texts as their codes.
fn numbers(table: &Table, names: &[&str]) -> Result<Vec<Vec<f64>>> {
    let columns = names.iter().filter_map(|name| table.find(name));
    columns
        .map(|column| match &column.values {
            Values::Texts(texts) => Ok(texts.codes.iter().map(|&code| code.into()).collect()),
            _ => Ok(column.floats()?.into_owned()),
        })
        .collect()
}

fn cells(columns: &[Vec<f64>], row: usize) -> impl Iterator<Item = f64> {
    columns.iter().map(move |column| column[row])
}

/// The rows at which later events begin: at least `least` if there are rows enough, and at most `most`.
/// Also says whether there was no other choice.
pub(super) fn borders(
    table: &Table,
    numbering: Numbering,
    least: usize,
    most: usize,
) -> Result<(Vec<usize>, bool)> {
    let later_rows = 1..table.rows();
    let (group, order) = match numbering {
        Numbering::Rising { group, order } => (numbers(table, group)?, numbers(table, &[order])?),
        Numbering::Sorted(names) => {
            let columns = numbers(table, names)?;
            let falls = later_rows.filter(|&row| cells(&columns, row).lt(cells(&columns, row - 1)));
            return Ok((falls.take(most).collect(), true));
        }
    };
    // Hits begin with number 0, far from the last event's. Other rows begin as the first event's do.
    let place = numbers(table, &["x", "y", "z"])?;
    let border = |row: usize| {
        let distance = |columns, from| {
            cells(columns, from).zip(cells(columns, row)).map(|(a, b)| (a - b) * (a - b)).sum::<f64>()
        };
        let likeness = match place.is_empty() {
            true => (distance(&group, 0) == 0.0, -distance(&group, 0)),
            false => (cells(&order, row).all(|number| number <= 0.0), distance(&place, row - 1)),
        };
        Border { row, likeness }
    };
    let likelier =
        |a: &Border, b: &Border| a.likeness.0.cmp(&b.likeness.0).then(a.likeness.1.total_cmp(&b.likeness.1));

    let (mut found, mut certain) = (Vec::new(), true);
    let (mut latest_of_group, mut row) = (HashMap::new(), 0);
    while row < table.rows() && !order.is_empty() {
        let key: Vec<u64> = cells(&group, row).map(f64::to_bits).collect();
        let clash = latest_of_group.insert(key, row).filter(|&earlier| order[0][earlier] >= order[0][row]);
        let Some(earlier) = clash else {
            row += 1;
            continue;
        };
        // The border lies between the two rows that cannot be of one event.
        let changes = (earlier + 1..row).filter(|&at| cells(&group, at).ne(cells(&group, at - 1)));
        let choices: Vec<Border> = changes.chain([row]).map(border).collect();
        certain &= choices.len() == 1 || choices.iter().filter(|choice| choice.likeness.0).count() == 1;
        found.extend(choices.into_iter().max_by(likelier).inspect(|best| row = best.row));
        latest_of_group.clear();
    }
    certain &= (least..=most).contains(&found.len());
    found.sort_by(|a, b| likelier(b, a));
    let mut rows: Vec<usize> = found.iter().take(most).map(|border| border.row).collect();
    rows.sort_unstable();
    if rows.len() < least {
        let mut others: Vec<Border> =
            later_rows.filter(|row| rows.binary_search(row).is_err()).map(border).collect();
        others.sort_by(|a, b| likelier(b, a));
        rows.extend(others.iter().take(least - rows.len()).map(|border| border.row));
        rows.sort_unstable();
    }
    Ok((rows, certain))
}
