use crate::TestFunction;

/// Why a problem or a noise model could not be built.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number is outside its range.
    #[error("{name} must be {expected}, but is {value}")]
    #[non_exhaustive]
    OutOfRange {
        /// What the number stands for.
        name: &'static str,
        /// The range in words.
        expected: String,
        /// The number given.
        value: f64,
    },
    /// No test function has this name.
    #[error("no test function is called `{0}`; choose from {names}", names = function_names())]
    UnknownFunction(String),
}

fn function_names() -> String {
    TestFunction::ALL.iter().map(|function| function.name()).collect::<Vec<_>>().join(", ")
}

/// Refuses a `value` that is not finite or not `valid`.
pub(crate) fn require(
    name: &'static str,
    value: f64,
    valid: bool,
    expected: &str,
) -> Result<(), Error> {
    if valid && value.is_finite() {
        Ok(())
    } else {
        Err(Error::OutOfRange { name, expected: expected.to_owned(), value })
    }
}

/// Refuses a size of zero or above `limit`.
pub(crate) fn require_size(name: &'static str, size: usize, limit: usize) -> Result<(), Error> {
    require(name, size as f64, (1..=limit).contains(&size), &format!("from 1 to {limit}"))
}
