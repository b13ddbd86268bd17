use std::fmt::Display;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Input(String),
    #[error("{0}")]
    Output(String),
    /// HDF5 failed; whether an input or an output is to blame is said by `reading` or `writing`.
    #[error("{0}")]
    Storage(String),
    #[error(transparent)]
    Core(#[from] detsim_core::Error),
}

pub type Result<T> = std::result::Result<T, Error>;

pub(crate) const STILL_OPEN: &str =
    "another program has this file open for writing; wait until it has finished, or close the file there";

impl From<hdf5::Error> for Error {
    fn from(error: hdf5::Error) -> Self {
        let stack = match &error {
            hdf5::Error::HDF5(stack) => stack.clone().expand().ok(),
            hdf5::Error::Internal(_) => None,
        };
        let frames: Vec<&str> =
            stack.iter().flat_map(|stack| stack.iter()).map(|frame| frame.desc()).collect();
        if frames.iter().any(|frame| frame.contains("already open for write")) {
            return Self::Input(format!("{STILL_OPEN} (if that program died, run `h5clear -s` on the file)"));
        }
        if frames.iter().any(|frame| frame.contains("bad version number for")) {
            return Self::Input(
                "it is damaged, or in the newest format of HDF5 2, which detsim cannot read; save it without \
                 `libver=\"latest\"`, or convert it with `h5repack --low=0 --high=2 OLD NEW`"
                    .into(),
            );
        }
        let system_cause =
            frames.iter().find_map(|frame| frame.split("error message = '").nth(1)?.split('\'').next());
        let missing_filter =
            frames.iter().copied().find(|frame| frame.contains("filter") && frame.contains("registered"));
        let cause = system_cause.or(missing_filter).or(frames.last().copied());
        Self::Storage(cause.map_or_else(|| error.to_string(), str::to_owned))
    }
}

impl Error {
    /// Blames an input, and puts its name before the cause.
    pub fn reading(self, place: impl Display) -> Self {
        match self {
            Self::Input(cause) | Self::Core(detsim_core::Error::Invalid(cause)) => {
                Self::Input(format!("{place}: {cause}"))
            }
            Self::Storage(cause) => Self::Input(format!(
                "{place}: cannot be read ({cause}); if the file is damaged or cut short, copy or make it again"
            )),
            Self::Core(error) => Self::Core(error.at(place)),
            Self::Output(_) => self,
        }
    }

    /// Blames the output for a failure of storage.
    pub fn writing(self, place: impl Display) -> Self {
        match self {
            Self::Storage(cause) => Self::Output(format!(
                "{place}: cannot be written ({cause}); free some space or choose another folder"
            )),
            other => other,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Warning {
    pub code: &'static str,
    pub message: String,
}

/// Returns [`Error::Input`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)+) => { return Err($crate::Error::Input(format!($($message)+))) };
}
pub(crate) use refuse;
