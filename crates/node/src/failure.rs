//! Errors cross to JavaScript as `[kind] message`, and `src/addon/addon.ts` gives them their classes.

use napi_derive::napi;

pub struct Failure {
    kind: &'static str,
    message: String,
}

pub type Outcome<T> = Result<T, Failure>;

impl Failure {
    pub fn argument(message: impl Into<String>) -> Self {
        Self { kind: "argument", message: message.into() }
    }

    pub fn internal(message: impl Into<String>) -> Self {
        Self { kind: "internal", message: message.into() }
    }
}

impl From<detsim_core::Error> for Failure {
    fn from(error: detsim_core::Error) -> Self {
        let kind = match error {
            detsim_core::Error::Invalid(_) => "argument",
            detsim_core::Error::Limit(_) => "limit",
            detsim_core::Error::Cancelled => "cancelled",
        };
        Self { kind, message: error.to_string() }
    }
}

impl From<detsim_io::Error> for Failure {
    fn from(error: detsim_io::Error) -> Self {
        match error {
            detsim_io::Error::Core(error) => error.into(),
            detsim_io::Error::Input(message) => Self { kind: "input", message },
            detsim_io::Error::Output(message) | detsim_io::Error::Storage(message) => {
                Self { kind: "output", message }
            }
        }
    }
}

impl From<Failure> for napi::Error {
    fn from(failure: Failure) -> Self {
        Self::from_reason(format!("[{}] {}", failure.kind, failure.message))
    }
}

/// Runs quick work on the calling thread.
pub fn now<T>(work: impl FnOnce() -> Outcome<T>) -> napi::Result<T> {
    Ok(guarded(work)?)
}

/// Turns a panic into an error: unwinding into Node would abort it.
pub fn guarded<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Failure::internal(message.unwrap_or("a panic")))
    })
}

/// A panic is reported through its error; the library never prints.
#[napi_derive::module_init]
fn silence_panics() {
    std::panic::set_hook(Box::new(|_| {}));
}

/// Node-API would turn NaN or a fraction into an integer without a word.
pub fn whole(name: &str, value: f64) -> Outcome<usize> {
    match value.fract() == 0.0 && (0.0..(1u64 << 53) as f64).contains(&value) {
        true => Ok(value as usize),
        false => {
            Err(Failure::argument(format!("{name} is {value}; it must be a whole number from 0 to 2^53 - 1")))
        }
    }
}

pub fn run_number(value: f64) -> Outcome<i32> {
    match f64::from(value as i32) == value {
        true => Ok(value as i32),
        false => {
            Err(Failure::argument(format!("the run number is {value}; it must be a 32-bit whole number")))
        }
    }
}

#[napi(object)]
#[derive(Clone)]
pub struct NativeWarning {
    pub code: String,
    pub message: String,
}

pub fn warnings(list: &[detsim_io::Warning]) -> Vec<NativeWarning> {
    list.iter().map(|one| NativeWarning { code: one.code.into(), message: one.message.clone() }).collect()
}
