//! Rows of a file in memory, by column, whatever widths they were stored in.

use crate::Result;
use crate::error::refuse;
use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

/// How a column is stored. Sizes are in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
    Bool,
    Text(usize),
}

impl Kind {
    pub fn size(self) -> usize {
        match self {
            Self::Signed(size) | Self::Unsigned(size) | Self::Float(size) | Self::Text(size) => size,
            Self::Bool => 1,
        }
    }

    pub fn name(self) -> String {
        match self {
            Self::Signed(size) => format!("i{}", 8 * size),
            Self::Unsigned(size) => format!("u{}", 8 * size),
            Self::Float(size) => format!("f{}", 8 * size),
            Self::Bool => "bool".into(),
            Self::Text(_) => "text".into(),
        }
    }

    /// A kind that holds the values of both; none for text and a number.
    pub fn widened(self, other: Self) -> Option<Self> {
        use Kind::{Bool, Float, Signed, Text, Unsigned};
        Some(match (self, other) {
            (Text(a), Text(b)) => Text(a.max(b)),
            (Text(_), _) | (_, Text(_)) => return None,
            (Bool, kind) | (kind, Bool) => kind,
            (Float(a), Float(b)) => Float(a.max(b)),
            (Float(_), _) | (_, Float(_)) => Float(8),
            (Signed(a), Signed(b)) => Signed(a.max(b)),
            (Unsigned(a), Unsigned(b)) => Unsigned(a.max(b)),
            (Signed(a), Unsigned(b)) | (Unsigned(b), Signed(a)) => Signed(a.max(2 * b).min(8)),
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: String,
    pub kind: Kind,
}

pub fn fields(list: &[(&str, Kind)]) -> Vec<Field> {
    list.iter().map(|&(name, kind)| Field { name: name.into(), kind }).collect()
}

/// Text as a code for each row into a short list of distinct names.
#[derive(Clone, Debug, Default)]
pub struct Texts {
    pub names: Vec<String>,
    pub codes: Vec<u32>,
}

impl Texts {
    /// Names each distinct key once.
    pub fn from_keys<K: Copy + Eq + std::hash::Hash>(
        keys: impl Iterator<Item = K>,
        mut name: impl FnMut(K) -> String,
    ) -> Self {
        let (mut texts, mut known) = (Self::default(), HashMap::new());
        let mut previous = None;
        for key in keys {
            let code = match previous {
                Some((same, code)) if same == key => code,
                _ => *known.entry(key).or_insert_with(|| {
                    texts.names.push(name(key));
                    texts.names.len() as u32 - 1
                }),
            };
            previous = Some((key, code));
            texts.codes.push(code);
        }
        texts
    }

    pub fn get(&self, row: usize) -> &str {
        &self.names[self.codes[row] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.codes.iter().map(|&code| self.names[code as usize].as_str())
    }
}

#[derive(Clone, Debug)]
pub enum Values {
    /// Unsigned 64-bit values keep their bits.
    Integers(Vec<i64>),
    Floats(Vec<f64>),
    Texts(Texts),
}

#[derive(Clone, Debug)]
pub struct Column {
    pub field: Field,
    pub values: Values,
}

impl Column {
    fn new(name: &str, kind: Kind, values: Values) -> Self {
        Self { field: Field { name: name.into(), kind }, values }
    }

    pub fn of_integers(name: &str, values: impl IntoIterator<Item = i64>) -> Self {
        Self::new(name, Kind::Signed(8), Values::Integers(values.into_iter().collect()))
    }

    pub fn of_floats(name: &str, values: Vec<f64>) -> Self {
        Self::new(name, Kind::Float(8), Values::Floats(values))
    }

    pub fn of_texts<'a>(name: &str, values: impl IntoIterator<Item = &'a str>) -> Self {
        let texts = Texts::from_keys(values.into_iter(), str::to_owned);
        Self::new(
            name,
            Kind::Text(texts.names.iter().map(String::len).fold(1, usize::max)),
            Values::Texts(texts),
        )
    }

    pub fn rows(&self) -> usize {
        match &self.values {
            Values::Integers(values) => values.len(),
            Values::Floats(values) => values.len(),
            Values::Texts(texts) => texts.codes.len(),
        }
    }

    pub fn floats(&self) -> Result<Cow<'_, [f64]>> {
        match &self.values {
            Values::Floats(values) => Ok(values.into()),
            Values::Integers(values) => Ok(values.iter().map(|&value| value as f64).collect()),
            Values::Texts(_) => {
                refuse!("the column \"{}\" holds text; it must hold numbers", self.field.name)
            }
        }
    }

    pub fn integers(&self) -> Result<Cow<'_, [i64]>> {
        if let Values::Integers(values) = &self.values {
            return Ok(values.into());
        }
        let whole = |&value: &f64| match value.fract() == 0.0 && value.abs() < i64::MAX as f64 {
            true => Ok(value as i64),
            false => refuse!("the column \"{}\" holds {value}; it must hold whole numbers", self.field.name),
        };
        self.floats()?.iter().map(whole).collect()
    }

    pub fn texts(&self) -> Result<&Texts> {
        match &self.values {
            Values::Texts(texts) => Ok(texts),
            _ => refuse!("the column \"{}\" holds numbers; it must hold text", self.field.name),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub columns: Vec<Column>,
}

fn pick<T: Copy>(values: &[T], ranges: &[Range<usize>]) -> Vec<T> {
    ranges.iter().flat_map(|rows| values[rows.clone()].iter().copied()).collect()
}

impl Table {
    pub fn new(columns: impl Into<Vec<Column>>) -> Self {
        Self { columns: columns.into() }
    }

    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, Column::rows)
    }

    pub fn fields(&self) -> Vec<Field> {
        self.columns.iter().map(|column| column.field.clone()).collect()
    }

    pub fn find(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.field.name == name)
    }

    pub fn column(&self, name: &str) -> Result<&Column> {
        match self.find(name) {
            Some(column) => Ok(column),
            None => Err(missing_column(name, &self.fields())),
        }
    }

    /// Replaces the column of the same name, or adds it.
    pub fn put(&mut self, column: Column) {
        match self.columns.iter_mut().find(|old| old.field.name == column.field.name) {
            Some(old) => *old = column,
            None => self.columns.push(column),
        }
    }

    /// Adds the rows of a table with the same fields.
    pub fn extend(&mut self, more: &Self) {
        for (own, more) in self.columns.iter_mut().zip(&more.columns) {
            match (&mut own.values, &more.values) {
                (Values::Integers(own), Values::Integers(more)) => own.extend(more),
                (Values::Floats(own), Values::Floats(more)) => own.extend(more),
                (Values::Texts(own), Values::Texts(more)) => {
                    *own = Texts::from_keys(own.iter().chain(more.iter()), str::to_owned);
                }
                _ => unreachable!("columns of one kind hold values of one type"),
            }
        }
    }

    /// The rows for whose position `keep` is true.
    pub fn filter(&self, mut keep: impl FnMut(usize) -> bool) -> Self {
        self.take(&(0..self.rows()).filter(|&row| keep(row)).map(|row| row..row + 1).collect::<Vec<_>>())
    }

    /// The given stretches of rows, one after another.
    pub fn take(&self, ranges: &[Range<usize>]) -> Self {
        let take = |column: &Column| {
            let values = match &column.values {
                Values::Integers(values) => Values::Integers(pick(values, ranges)),
                Values::Floats(values) => Values::Floats(pick(values, ranges)),
                Values::Texts(Texts { names, codes }) => {
                    Values::Texts(Texts { names: names.clone(), codes: pick(codes, ranges) })
                }
            };
            Column { field: column.field.clone(), values }
        };
        Self { columns: self.columns.iter().map(take).collect() }
    }
}

pub(crate) fn missing_column(name: &str, fields: &[Field]) -> crate::Error {
    let names: Vec<&str> = fields.iter().take(12).map(|field| field.name.as_str()).collect();
    let more = if fields.len() > names.len() { ", …" } else { "" };
    crate::Error::Input(format!(
        "there is no column \"{name}\" (there are {}{more}); check that this is the right file",
        names.join(", ")
    ))
}
