//! Guards on parameters, written so that NaN fails them.

/// A parameter outside its domain.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{name} is {value}, but it must be {domain}")]
#[non_exhaustive]
pub struct DomainError {
    /// The parameter.
    pub name: String,
    /// The value given.
    pub value: f64,
    /// The values allowed, in words.
    pub domain: &'static str,
}

/// `value`, if it is finite and `holds`.
pub fn require(name: &str, value: f64, holds: bool, domain: &'static str) -> Result<f64, DomainError> {
    if holds && value.is_finite() { Ok(value) } else { Err(DomainError { name: name.to_owned(), value, domain }) }
}

/// `value`, if it is finite.
pub fn finite(name: &str, value: f64) -> Result<f64, DomainError> {
    require(name, value, true, "a finite number")
}

/// `value`, if it is finite and above 0.
pub fn positive(name: &str, value: f64) -> Result<f64, DomainError> {
    require(name, value, value > 0.0, "positive (> 0) and finite")
}

/// `value`, if it is finite and at least 0.
pub fn non_negative(name: &str, value: f64) -> Result<f64, DomainError> {
    require(name, value, value >= 0.0, "finite and at least 0")
}
