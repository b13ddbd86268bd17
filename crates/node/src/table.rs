//! Tables between Rust and JavaScript.

use crate::arrays::{BigInt64Array, Float64Array};
use crate::failure::{Failure, Outcome};
use detsim_io::table::{Column, Table, Values};
use napi_derive::napi;

/// Exactly one of the three lists is there. A `u64` keeps its bits, and a `bool` is 0 or 1.
#[napi(object)]
pub struct NativeColumn {
    pub name: String,
    #[napi(
        ts_type = "'i8' | 'u8' | 'i16' | 'u16' | 'i32' | 'u32' | 'i64' | 'u64' | 'f32' | 'f64' | 'bool' | 'text'"
    )]
    pub kind: String,
    pub integers: Option<BigInt64Array>,
    pub floats: Option<Float64Array>,
    pub texts: Option<Vec<String>>,
}

#[napi(object)]
pub struct NativeTable {
    pub rows: f64,
    pub columns: Vec<NativeColumn>,
}

impl From<Table> for NativeTable {
    fn from(table: Table) -> Self {
        let convert = |Column { field, values }| {
            let (name, kind) = (field.name, field.kind.name());
            let empty = NativeColumn { name, kind, integers: None, floats: None, texts: None };
            match values {
                Values::Integers(values) => NativeColumn { integers: Some(values.into()), ..empty },
                Values::Floats(values) => NativeColumn { floats: Some(values.into()), ..empty },
                Values::Texts(texts) => {
                    NativeColumn { texts: Some(texts.iter().map(str::to_owned).collect()), ..empty }
                }
            }
        };
        Self { rows: table.rows() as f64, columns: table.columns.into_iter().map(convert).collect() }
    }
}

impl NativeTable {
    /// A copy, in the widest kinds.
    pub(crate) fn to_table(&self) -> Outcome<Table> {
        let convert = |NativeColumn { name, integers, floats, texts, .. }: &NativeColumn| {
            let column = (integers.as_ref().map(|values| Column::of_integers(name, values.iter().copied())))
                .or_else(|| floats.as_ref().map(|values| Column::of_floats(name, values.to_vec())))
                .or_else(|| {
                    texts.as_ref().map(|values| Column::of_texts(name, values.iter().map(String::as_str)))
                });
            (column.filter(|column| column.rows() as f64 == self.rows)).ok_or_else(|| {
                Failure::argument(format!("the column \"{name}\" does not hold {} values", self.rows))
            })
        };
        Ok(Table { columns: self.columns.iter().map(convert).collect::<Outcome<_>>()? })
    }
}
