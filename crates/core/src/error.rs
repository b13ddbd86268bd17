#[derive(Debug, Clone, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    Limit(String),
    #[error("the work was cancelled")]
    Cancelled,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Puts the place (a file, an event) before the cause.
    pub fn at(self, place: impl std::fmt::Display) -> Self {
        match self {
            Self::Invalid(cause) => Self::Invalid(format!("{place}: {cause}")),
            Self::Limit(cause) => Self::Limit(format!("{place}: {cause}")),
            Self::Cancelled => Self::Cancelled,
        }
    }
}

/// Returns [`Error::Invalid`] with a formatted message unless the condition holds.
#[macro_export]
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Invalid(format!($($message)+)).into());
        }
    };
}

pub fn require_positive(name: &str, value: f64) -> Result<()> {
    ensure!(value > 0.0 && value.is_finite(), "{name} is {value}; it must be a finite number above 0");
    Ok(())
}

pub fn require_non_negative(name: &str, value: f64) -> Result<()> {
    ensure!(value >= 0.0 && value.is_finite(), "{name} is {value}; it must be a finite number, 0 or more");
    Ok(())
}

pub fn require_finite(name: &str, values: &[f64]) -> Result<()> {
    // Without an early exit the search is vectorised. A finite number leaves the top bit clear here.
    let carry = |value: &f64| value.abs().to_bits() + (1 << 52);
    if values.iter().fold(0, |bits, value| bits | carry(value)) >> 63 == 0 {
        return Ok(());
    }
    match values.iter().position(|value| !value.is_finite()) {
        Some(row) => {
            Err(Error::Invalid(format!("{name} is {} in row {row}; it must be finite", values[row])))
        }
        None => Ok(()),
    }
}

pub fn require_equal_lengths(columns: &[(&str, usize)]) -> Result<()> {
    for pair in columns.windows(2) {
        let ((first, expected), (second, found)) = (pair[0], pair[1]);
        ensure!(expected == found, "{first} has {expected} values but {second} has {found}; they must match");
    }
    Ok(())
}
