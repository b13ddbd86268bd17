//! Typed arrays that Rust owns.
//!
//! napi's types of the same names point into JavaScript's memory, which a transfer, a resize or the end of a
//! worker frees while a thread still reads it. These are copied as they come in, on the calling thread.
//! `clippy.toml` forbids napi's everywhere else.
#![allow(clippy::disallowed_types)]

use detsim_core::scratch::Scratch;
use napi::bindgen_prelude::{self as borrowed, FromNapiValue, ToNapiValue, TypeName, ValidateNapiValue};
use napi::{Env, JsValue, ValueType, check_status, sys};

/// Arrays up to this size go out as copies, which the garbage collector frees while they are young. One that
/// is handed over waits for a full collection, so a stream of small ones would pile up.
const COPIED_BYTES: usize = 1 << 20;

macro_rules! owned_arrays {
    ($($name:ident, $slice:ident: $element:ty;)*) => {$(
        #[derive(Default)]
        pub struct $name(Scratch<$element>);

        impl $name {
            pub fn new(values: Vec<$element>) -> Self {
                Self(values.into())
            }

            pub fn into_vec(self) -> Vec<$element> {
                self.0.into_vec()
            }
        }

        impl From<Vec<$element>> for $name {
            fn from(values: Vec<$element>) -> Self {
                Self::new(values)
            }
        }

        impl std::ops::Deref for $name {
            type Target = [$element];

            fn deref(&self) -> &[$element] {
                &self.0
            }
        }

        impl TypeName for $name {
            fn type_name() -> &'static str {
                stringify!($name)
            }

            fn value_type() -> ValueType {
                ValueType::Object
            }
        }

        impl ValidateNapiValue for $name {}

        impl FromNapiValue for $name {
            unsafe fn from_napi_value(env: sys::napi_env, value: sys::napi_value) -> napi::Result<Self> {
                // SAFETY: the caller vouches for both handles, and no JavaScript runs before the copy is made.
                let view = unsafe { borrowed::$name::from_napi_value(env, value) }?;
                if view.is_empty() {
                    // SAFETY: the value has just been read as a typed array.
                    unsafe { refuse_detached(env, value) }?;
                }
                let mut copy = Scratch::with_capacity(view.len());
                copy.extend_from_slice(&view);
                Ok(Self(copy))
            }
        }

        impl ToNapiValue for $name {
            unsafe fn to_napi_value(env: sys::napi_env, array: Self) -> napi::Result<sys::napi_value> {
                // A worker's vector would only lie unused among this thread's spares.
                let values = array.into_vec();
                if size_of_val(&values[..]) <= COPIED_BYTES {
                    let env = Env::from_raw(env);
                    return borrowed::$slice::copy_from(&env, values).map(|copy| copy.raw());
                }
                // SAFETY: the caller vouches for the environment.
                unsafe { ToNapiValue::to_napi_value(env, borrowed::$name::new(values)) }
            }
        }
    )*};
}

owned_arrays!(
    Uint8Array, Uint8ArraySlice: u8;
    Int16Array, Int16ArraySlice: i16;
    Uint16Array, Uint16ArraySlice: u16;
    Int32Array, Int32ArraySlice: i32;
    Uint32Array, Uint32ArraySlice: u32;
    BigInt64Array, BigInt64ArraySlice: i64;
    BigUint64Array, BigUint64ArraySlice: u64;
    Float32Array, Float32ArraySlice: f32;
    Float64Array, Float64ArraySlice: f64;
);

/// An array that was transferred looks empty, and would pass for no data.
///
/// # Safety
/// `array` is a typed array of the live environment `env`.
unsafe fn refuse_detached(env: sys::napi_env, array: sys::napi_value) -> napi::Result<()> {
    use std::ptr::null_mut;
    let (mut buffer, mut detached) = (null_mut(), false);
    // SAFETY: the handles are live, and Node-API skips the results whose pointers are null.
    unsafe {
        check_status!(sys::napi_get_typedarray_info(
            env,
            array,
            null_mut(),
            null_mut(),
            null_mut(),
            &mut buffer,
            null_mut()
        ))?;
        check_status!(sys::napi_is_detached_arraybuffer(env, buffer, &mut detached))?;
    }
    match detached {
        true => Err(napi::Error::from_reason("the array was transferred to another thread; pass a copy")),
        false => Ok(()),
    }
}
