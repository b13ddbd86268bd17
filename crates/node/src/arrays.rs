//! Typed arrays that Rust owns.
//!
//! napi's types of the same names point into JavaScript's memory, which a transfer, a resize or the end of a
//! worker frees while a thread still reads it. These are copied as they come in, on the calling thread, and
//! handed over without a copy as they go out. `clippy.toml` forbids napi's everywhere else.
#![allow(clippy::disallowed_types)]

use detsim_core::scratch::Scratch;
use napi::bindgen_prelude::{self as borrowed, FromNapiValue, ToNapiValue, TypeName, ValidateNapiValue};
use napi::{ValueType, check_status, sys};

macro_rules! owned_arrays {
    ($($name:ident: $element:ty),*) => {$(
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
                // SAFETY: the caller vouches for the environment.
                unsafe { ToNapiValue::to_napi_value(env, borrowed::$name::new(array.into_vec())) }
            }
        }
    )*};
}

owned_arrays!(
    Uint8Array: u8, Int16Array: i16, Uint16Array: u16, Int32Array: i32, Uint32Array: u32,
    BigInt64Array: i64, BigUint64Array: u64, Float32Array: f32, Float64Array: f64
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
