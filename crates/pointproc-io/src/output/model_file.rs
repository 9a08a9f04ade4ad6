//! Model files: JSON with `format`, `model`, `parameters` and the family's options, such as `kernel`.

use std::path::Path;

use pointproc_models::{Parameter, Spec};
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::{Cause, ReadError, Unit, container};

/// The format that this version writes, and the newest that it reads.
const FORMAT: u64 = 1;

/// What a model file holds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ModelFile {
    /// The model.
    pub spec: Spec,
    /// The unit of time of the dated file that it was fitted to.
    pub unit: Option<Unit>,
    /// Whether it was fitted to batches, and not to single events.
    pub is_of_batches: bool,
}

#[derive(Deserialize)]
struct Version {
    format: u64,
}

#[derive(Deserialize)]
struct Stored {
    model: String,
    kernel: Option<String>,
    baseline: Option<String>,
    background: Option<String>,
    distance: Option<String>,
    integral: Option<String>,
    parameters: Map<String, Value>,
    #[serde(default)]
    data: Value,
}

/// Leaves, last index fastest, as nested lists of that shape.
pub fn nested(shape: &[usize], leaves: &mut impl Iterator<Item = Value>) -> Value {
    match shape.split_first() {
        Some((&length, inner)) => (0..length).map(|_| nested(inner, leaves)).collect(),
        None => leaves.next().unwrap_or(Value::Null),
    }
}

/// The fields that name a model and give its parameters.
pub fn spec_fields(spec: &Spec) -> Map<String, Value> {
    let parameter = |parameter: &Parameter| {
        (
            parameter.name().to_owned(),
            nested(parameter.shape(), &mut parameter.values().iter().map(|&value| value.into())),
        )
    };
    let named =
        [("model", spec.name())].into_iter().chain(spec.options()).map(|(key, value)| (key.to_owned(), value.into()));
    named
        .chain([("parameters".to_owned(), spec.parameters().iter().map(parameter).collect::<Map<_, _>>().into())])
        .collect()
}

/// The text of a model file, which reads back to the last bit.
///
/// ```
/// use pointproc_io::{model_from_json, model_to_json};
/// use pointproc_models::Spec;
///
/// let spec = Spec::new("poisson").with_number("rate", 1.0 / 3.0);
/// assert_eq!(model_from_json(&model_to_json(&spec))?.spec, spec);
/// # Ok::<(), pointproc_io::Cause>(())
/// ```
pub fn model_to_json(spec: &Spec) -> String {
    format!(
        "{:#}\n",
        Value::Object([("format".to_owned(), FORMAT.into())].into_iter().chain(spec_fields(spec)).collect())
    )
}

/// Reads the text of a model file. Fields that it does not know, such as those of a fit, are ignored.
///
/// ```
/// let file = pointproc_io::model_from_json(r#"{"format": 1, "model": "poisson", "parameters": {"rate": 2.5}}"#)?;
/// assert_eq!(file.spec.name(), "poisson");
/// assert_eq!(file.spec.values(), [2.5]);
/// # Ok::<(), pointproc_io::Cause>(())
/// ```
///
/// # Errors
/// Fails unless the text is JSON with `format` 1, a `model`, and `parameters` that are numbers or arrays of them.
/// Whether they make a model is left to [`Spec::build`].
pub fn model_from_json(text: &str) -> Result<ModelFile, Cause> {
    let text = text.trim_start_matches('\u{feff}');
    let broken = |error: &dyn std::fmt::Display| {
        Cause::Format(format!("it is not a model file ({error}); make one with `pointproc fit --output`"))
    };
    let Version { format } = serde_json::from_str(text).map_err(|error| broken(&error))?;
    if format != FORMAT {
        return Err(Cause::Format(format!(
            "it has format {format}, and this version reads format {FORMAT}; install a newer pointproc"
        )));
    }
    let stored: Stored = serde_json::from_str(text).map_err(|error| broken(&error))?;
    let options = [
        ("kernel", stored.kernel),
        ("baseline", stored.baseline),
        ("background", stored.background),
        ("distance", stored.distance),
        ("integral", stored.integral),
    ]
    .into_iter()
    .filter_map(|(key, value)| Some((key, value?)));
    let mut spec = options.fold(Spec::new(&stored.model), |spec, (key, value)| spec.with_option(key, &value));
    for (name, value) in &stored.parameters {
        spec = spec.with(
            Parameter::parse(name, &value.to_string())
                .map_err(|_| broken(&format_args!("the parameter {name} is not a number or an array of them")))?,
        );
    }
    Ok(ModelFile {
        spec,
        unit: stored.data["unit"].as_str().and_then(Unit::named),
        is_of_batches: stored.data["batches"].is_number(),
    })
}

/// Reads the model file at `path`, or standard input if that is `-`.
///
/// [`model_from_json`] has an example of such a file.
///
/// # Errors
/// Fails if the file cannot be read or is over 256 MiB, and wherever [`model_from_json`] does.
pub fn read_model(path: impl AsRef<Path>) -> Result<ModelFile, ReadError> {
    let (input, name) = container::open(path.as_ref())?;
    container::whole(encoding_rs_io::DecodeReaderBytes::new(input))
        .and_then(|bytes| model_from_json(&String::from_utf8_lossy(&bytes)))
        .map_err(|cause| ReadError::new(&name, cause))
}
