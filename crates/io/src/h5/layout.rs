//! HDF5's datatypes, to and from the fields of a table. The high-level crate knows no bitfields.

use crate::Result;
use crate::table::{Field, Kind};
use detsim_core::limits;
use hdf5::globals::{
    H5T_C_S1, H5T_IEEE_F32LE, H5T_IEEE_F64LE, H5T_STD_B8LE, H5T_STD_I8LE, H5T_STD_I16LE, H5T_STD_I32LE,
    H5T_STD_I64LE, H5T_STD_U8LE, H5T_STD_U16LE, H5T_STD_U32LE, H5T_STD_U64LE,
};
use hdf5::sync::sync;
use hdf5::{Datatype, h5check};
use hdf5_sys::h5::H5free_memory;
use hdf5_sys::h5i::hid_t;
use hdf5_sys::h5t::*;
use std::collections::BTreeMap;
use std::ffi::{CStr, CString};

/// The width given to text of variable length when it is copied.
const VARIABLE_TEXT_SIZE: usize = 300;

/// A field's place in a row. Each element of an array is a field of its own, named `array[0]` and so on.
pub struct Member {
    pub field: Field,
    pub offset: usize,
    /// The row holds a pointer to the text.
    pub variable: bool,
    /// What the codes of an enum stand for.
    pub names: Option<BTreeMap<i64, String>>,
    little_endian: bool,
}

/// Takes over the datatype that a raw call makes.
fn adopt(make: impl FnOnce() -> hid_t) -> Result<Datatype> {
    // SAFETY: the id is new, so the wrapper is its only owner.
    sync(|| Ok(unsafe { hdf5::from_id(h5check(make())?) }?))
}

/// The datatype to read rows as: the stored one if this machine can use it as it is, which saves HDF5 a
/// slow conversion, and otherwise its native twin.
pub fn memory_type(stored: Datatype) -> Result<Datatype> {
    // SAFETY: the id is that of a live datatype.
    let native = adopt(|| unsafe { H5Tget_native_type(stored.id(), H5T_direction_t::H5T_DIR_ASCEND) })?;
    let (Some(theirs), Some(ours)) = (members(&stored)?, members(&native)?) else { return Ok(native) };
    let same =
        |(a, b): (&Member, &Member)| a.field == b.field && a.little_endian == b.little_endian && !a.variable;
    Ok(if theirs.len() == ours.len() && theirs.iter().zip(&ours).all(same) { stored } else { native })
}

fn class(datatype: &Datatype) -> H5T_class_t {
    // SAFETY: the id is that of a live datatype.
    sync(|| unsafe { H5Tget_class(datatype.id()) })
}

fn base(datatype: &Datatype) -> Result<Datatype> {
    // SAFETY: the id is that of a live datatype.
    adopt(|| unsafe { H5Tget_super(datatype.id()) })
}

fn is_variable_text(datatype: &Datatype) -> bool {
    // SAFETY: the id is that of a live datatype.
    sync(|| unsafe { H5Tis_variable_str(datatype.id()) }) > 0
}

/// The name of a member of a compound or an enum; empty if there is none at that index.
fn member_name(datatype: &Datatype, index: u32) -> String {
    // SAFETY: the id is that of a live datatype, and the name is copied before it is freed.
    sync(|| unsafe {
        let text = H5Tget_member_name(datatype.id(), index);
        let copy = (!text.is_null()).then(|| CStr::from_ptr(text).to_string_lossy().into_owned());
        H5free_memory(text.cast());
        copy.unwrap_or_default()
    })
}

fn enum_names(datatype: &Datatype) -> Option<BTreeMap<i64, String>> {
    let base = (class(datatype) == H5T_ENUM && datatype.size() <= 8).then(|| base(datatype).ok())??;
    let wide = Datatype::from_type::<i64>().ok().filter(|_| base.size() <= 8)?;
    let entry = |index: u32| {
        let mut code = 0i64;
        let (value, none) = ((&raw mut code).cast(), std::ptr::null_mut());
        // SAFETY: the ids are live, and `code` has room for the value before and after its conversion.
        let converted = sync(|| unsafe {
            h5check(H5Tget_member_value(datatype.id(), index, value))?;
            h5check(H5Tconvert(base.id(), wide.id(), 1, value, none, hdf5_sys::h5p::H5P_DEFAULT))
        });
        converted.ok().map(|_| (code, member_name(datatype, index)))
    };
    // SAFETY: the id is that of a live datatype.
    (0..sync(|| unsafe { H5Tget_nmembers(datatype.id()) }).max(0) as u32).map(entry).collect()
}

/// The kind of a single number or text; none for anything else.
pub fn element_kind(datatype: &Datatype) -> Option<Kind> {
    let size = datatype.size();
    // SAFETY: the id is that of a live datatype.
    let signed = || sync(|| unsafe { H5Tget_sign(datatype.id()) }) == H5T_sign_t::H5T_SGN_2;
    // That is how h5py stores a bool.
    let is_bool = |names: BTreeMap<i64, String>| {
        names
            .iter()
            .map(|(&code, name)| (code, name.to_uppercase()))
            .eq([(0, "FALSE".into()), (1, "TRUE".into())])
    };
    match (class(datatype), size) {
        (H5T_INTEGER, 1 | 2 | 4 | 8) => {
            Some(if signed() { Kind::Signed(size) } else { Kind::Unsigned(size) })
        }
        (H5T_FLOAT, 4 | 8) => Some(Kind::Float(size)),
        (H5T_BITFIELD, 1) => Some(Kind::Bool),
        (H5T_BITFIELD, 2 | 4 | 8) => Some(Kind::Unsigned(size)),
        (H5T_ENUM, 1) if enum_names(datatype).is_some_and(is_bool) => Some(Kind::Bool),
        (H5T_ENUM, _) => element_kind(&base(datatype).ok()?),
        (H5T_STRING, _) => {
            Some(Kind::Text(if is_variable_text(datatype) { VARIABLE_TEXT_SIZE } else { size }))
        }
        _ => None,
    }
}

/// The numbers and texts of a compound datatype; none if it is not one.
pub fn members(compound: &Datatype) -> Result<Option<Vec<Member>>> {
    if class(compound) != H5T_COMPOUND {
        return Ok(None);
    }
    let mut found = Vec::new();
    collect(compound, "", 0, &mut found, &mut Vec::new())?;
    // A damaged file can place a member outside its row.
    let fits = |member: &Member| {
        let size = if member.variable { size_of::<usize>() } else { member.field.kind.size() };
        member.offset + size <= compound.size()
    };
    Ok(found.iter().all(fits).then_some(found))
}

/// The members that are neither, such as long doubles and lists of variable length.
pub fn other_members(compound: &Datatype) -> Result<Vec<String>> {
    let mut others = Vec::new();
    collect(compound, "", 0, &mut Vec::new(), &mut others)?;
    Ok(others)
}

fn collect(
    datatype: &Datatype,
    name: &str,
    offset: usize,
    found: &mut Vec<Member>,
    others: &mut Vec<String>,
) -> Result<()> {
    limits::COLUMNS.check((found.len() + others.len()) as f64)?;
    match class(datatype) {
        H5T_COMPOUND => {
            // SAFETY: the id is that of a live datatype.
            for index in 0..sync(|| h5check(unsafe { H5Tget_nmembers(datatype.id()) }))? as u32 {
                let own_name = member_name(datatype, index);
                // SAFETY: the index is below the number of members.
                let own_offset = sync(|| unsafe { H5Tget_member_offset(datatype.id(), index) });
                // SAFETY: as above.
                let member = adopt(|| unsafe { H5Tget_member_type(datatype.id(), index) })?;
                let name = if name.is_empty() { own_name } else { format!("{name}.{own_name}") };
                collect(&member, &name, offset + own_offset, found, others)?;
            }
        }
        H5T_ARRAY => {
            let element = base(datatype)?;
            for index in 0..limits::COLUMNS.check((datatype.size() / element.size().max(1)) as f64)? {
                collect(
                    &element,
                    &format!("{name}[{index}]"),
                    offset + index * element.size(),
                    found,
                    others,
                )?;
            }
        }
        _ if element_kind(datatype).is_none() => others.push(name.into()),
        _ => found.extend(element_kind(datatype).map(|kind| Member {
            field: Field { name: name.into(), kind },
            offset,
            variable: is_variable_text(datatype),
            names: enum_names(datatype),
            little_endian: datatype.byte_order() == hdf5::datatype::ByteOrder::LittleEndian,
        })),
    }
    Ok(())
}

/// The little-endian datatype that stores a kind.
pub fn stored_type(kind: Kind) -> Result<Datatype> {
    let pick = |size: usize, by_size: [hid_t; 4]| by_size[size.ilog2() as usize];
    let predefined = match kind {
        Kind::Signed(size) => pick(size, [*H5T_STD_I8LE, *H5T_STD_I16LE, *H5T_STD_I32LE, *H5T_STD_I64LE]),
        Kind::Unsigned(size) => pick(size, [*H5T_STD_U8LE, *H5T_STD_U16LE, *H5T_STD_U32LE, *H5T_STD_U64LE]),
        Kind::Float(4) => *H5T_IEEE_F32LE,
        Kind::Float(_) => *H5T_IEEE_F64LE,
        Kind::Bool => *H5T_STD_B8LE,
        Kind::Text(_) => *H5T_C_S1,
    };
    // SAFETY: predefined datatypes live as long as the library.
    let datatype = adopt(|| unsafe { H5Tcopy(predefined) })?;
    if let Kind::Text(size) = kind {
        // SAFETY: the id is that of the live copy.
        sync(|| unsafe {
            h5check(H5Tset_size(datatype.id(), size))?;
            h5check(H5Tset_strpad(datatype.id(), H5T_str_t::H5T_STR_NULLPAD))
        })?;
    }
    Ok(datatype)
}

/// A compound of the fields in their order, without padding.
pub fn packed_compound(fields: &[Field]) -> Result<Datatype> {
    let size = fields.iter().map(|field| field.kind.size()).sum();
    // SAFETY: the call takes no pointers.
    let compound = adopt(|| unsafe { H5Tcreate(H5T_COMPOUND, size) })?;
    let mut offset = 0;
    for field in fields {
        let name = CString::new(field.name.replace('\0', "")).unwrap_or_default();
        let member = stored_type(field.kind)?;
        // SAFETY: both ids are live, and the name outlives the call.
        sync(|| h5check(unsafe { H5Tinsert(compound.id(), name.as_ptr(), offset, member.id()) }))?;
        offset += field.kind.size();
    }
    Ok(compound)
}
