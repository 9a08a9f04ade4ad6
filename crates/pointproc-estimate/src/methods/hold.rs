//! Holding parameters at given values.

use pointproc_models::internal::listed;
use pointproc_models::{ModelError, Parameter, Spec};

use crate::FitError;
use crate::solve::Coordinate;

/// The same as [`put_in`], but it fails if the values make no model of a built-in family.
pub(crate) fn hold(spec: &Spec, coordinates: &mut [Coordinate], fixed: &[Parameter]) -> Result<Spec, FitError> {
    let held = put_in(spec, coordinates, fixed)?;
    held.build()?;
    Ok(held)
}

/// `spec` with the `fixed` values put in, and their coordinates held. One number serves for a whole array.
pub(crate) fn put_in(spec: &Spec, coordinates: &mut [Coordinate], fixed: &[Parameter]) -> Result<Spec, FitError> {
    let mut values = spec.values();
    for given in fixed {
        let (name, count) = (given.name(), given.values().len());
        let entry = || spec.labels().iter().position(|label| label == name).map(|index| index..index + 1);
        let range = spec.get(name).map(|_| spec.range(name)).or_else(entry).ok_or_else(|| ModelError::Unknown {
            what: format!("{} parameter", spec.name()),
            name: name.to_owned(),
            known: listed(spec.parameters().iter().map(Parameter::name)),
        })?;
        if count != 1 && count != range.len() {
            return Err(ModelError::Shape {
                name: name.to_owned(),
                found: count,
                wanted: format!("one number, or {}", range.len()),
            }
            .into());
        }
        for (index, value) in range.zip(given.values().iter().cycle()) {
            (values[index], coordinates[index].free) = (*value, false);
        }
    }
    Ok(spec.with_values(&values))
}
