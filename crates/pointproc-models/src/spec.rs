//! A model as plain data: a name, options and arrays of numbers.

use pointproc_core::internal::serial;
use serde::{Deserialize, Serialize};

use crate::ModelError;

/// A named number, list, matrix or deeper array.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Parameter {
    name: String,
    shape: Vec<usize>,
    #[serde(with = "serial")]
    values: Vec<f64>,
}

#[derive(Deserialize)]
struct Unchecked {
    name: String,
    shape: Vec<usize>,
    #[serde(with = "serial")]
    values: Vec<f64>,
}

impl TryFrom<Unchecked> for Parameter {
    type Error = ModelError;

    fn try_from(Unchecked { name, shape, values }: Unchecked) -> Result<Self, ModelError> {
        let count = shape.iter().fold(1usize, |count, &length| count.saturating_mul(length));
        sized(&name, &values, count, &format!("of the shape {shape:?}"))?;
        Ok(Self { name, shape, values })
    }
}

impl Parameter {
    /// Reads `1.5`, `[1,2]` or `[[1,2],[3,4]]`. Fails on text that is not a number or a rectangular array of at most
    /// four dimensions.
    pub fn parse(name: &str, text: &str) -> Result<Self, ModelError> {
        let (shape, values) =
            parse_array(text, 0).ok_or_else(|| ModelError::Syntax { text: format!("{name}={text}") })?;
        Ok(Self { name: name.to_owned(), shape, values })
    }

    /// Reads a comma-separated list of `name=value`. Fails on an item without `=`, or a value that
    /// [`parse`](Self::parse) cannot read.
    pub fn parse_list(text: &str) -> Result<Vec<Self>, ModelError> {
        let read = |item: &str| match item.split_once('=') {
            Some((name, value)) => Self::parse(name.trim(), value),
            None => Err(ModelError::Syntax { text: item.to_owned() }),
        };
        split_outside_brackets(text).filter(|item| !item.trim().is_empty()).map(read).collect()
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The length of each dimension; empty for a number.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The values, last index fastest.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The name of each value, such as `alpha[0][1]`.
    pub fn labels(&self) -> impl Iterator<Item = String> {
        (0..self.values.len()).map(|mut flat| {
            let mut indices = String::new();
            for length in self.shape.iter().rev() {
                indices.insert_str(0, &format!("[{}]", flat % length));
                flat /= length;
            }
            format!("{}{indices}", self.name)
        })
    }
}

fn split_outside_brackets(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    text.split(move |letter| {
        depth += i32::from(letter == '[') - i32::from(letter == ']');
        letter == ',' && depth == 0
    })
}

fn parse_array(text: &str, depth: usize) -> Option<(Vec<usize>, Vec<f64>)> {
    let Some(inner) = text.trim().strip_prefix('[').filter(|_| depth < 4) else {
        return Some((Vec::new(), vec![text.trim().parse().ok()?]));
    };
    let inner = inner.strip_suffix(']')?;
    if inner.trim().is_empty() {
        return Some((vec![0], Vec::new()));
    }
    let items: Vec<_> =
        split_outside_brackets(inner).map(|item| parse_array(item, depth + 1)).collect::<Option<_>>()?;
    let shape = [&[items.len()], &items[0].0[..]].concat();
    items
        .iter()
        .all(|item| item.0 == items[0].0)
        .then(|| (shape, items.iter().flat_map(|item| item.1.clone()).collect()))
}

/// A model's name, its options (such as `kernel`) and its parameters. Nothing is checked until it is built.
///
/// ```
/// use pointproc_core::Window;
/// use pointproc_models::Spec;
///
/// let model = Spec::new("poisson").with_number("rate", 2.0).build()?;
/// assert_eq!(model.expected_count(Window::new(0.0, 10.0)?), Some(20.0));
/// assert!(Spec::new("poisson").parse("rate=-2")?.build().is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Spec {
    name: String,
    options: Vec<(String, String)>,
    parameters: Vec<Parameter>,
}

impl Spec {
    /// The model `name`, with no parameters yet.
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), options: Vec::new(), parameters: Vec::new() }
    }

    /// Sets an option: `kernel` or `baseline`, for a Hawkes process.
    #[must_use]
    pub fn with_option(mut self, key: &str, value: &str) -> Self {
        self.options.retain(|option| option.0 != key);
        self.options.push((key.to_owned(), value.to_owned()));
        self
    }

    /// Sets a parameter, in place of any of that name.
    #[must_use]
    pub fn with(mut self, parameter: Parameter) -> Self {
        match self.parameters.iter_mut().find(|old| old.name == parameter.name) {
            Some(old) => *old = parameter,
            None => self.parameters.push(parameter),
        }
        self
    }

    /// Sets a parameter that is one number.
    #[must_use]
    pub fn with_number(self, name: &str, value: f64) -> Self {
        self.with_array(name, &[], &[value])
    }

    /// Sets a parameter that is a list.
    #[must_use]
    pub fn with_list(self, name: &str, values: &[f64]) -> Self {
        self.with_array(name, &[values.len()], values)
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_array(self, name: &str, shape: &[usize], values: &[f64]) -> Self {
        self.with(Parameter { name: name.to_owned(), shape: shape.to_vec(), values: values.to_vec() })
    }

    /// Sets parameters from text such as `mu=[1,2],beta=3`. Fails on text of another form, or that gives a name twice.
    pub fn parse(self, text: &str) -> Result<Self, ModelError> {
        let parameters = Parameter::parse_list(text)?;
        if (1..parameters.len()).any(|at| parameters[..at].iter().any(|other| other.name == parameters[at].name)) {
            return Err(ModelError::Syntax { text: text.to_owned() });
        }
        Ok(parameters.into_iter().fold(self, Self::with))
    }

    /// The model's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The options, as keys and values.
    pub fn options(&self) -> impl Iterator<Item = (&str, &str)> {
        self.options.iter().map(|(key, value)| (key.as_str(), value.as_str()))
    }

    /// The value of one option.
    pub fn option(&self, key: &str) -> Option<&str> {
        self.options().find(|option| option.0 == key).map(|option| option.1)
    }

    /// The parameters, in order.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// The values of one parameter.
    pub fn get(&self, name: &str) -> Option<&[f64]> {
        self.parameters.iter().find(|parameter| parameter.name == name).map(Parameter::values)
    }

    /// The values of all parameters, one after the other.
    pub fn values(&self) -> Vec<f64> {
        self.parameters.iter().flat_map(|parameter| parameter.values.iter().copied()).collect()
    }

    /// The name of each of [`values`](Self::values).
    pub fn labels(&self) -> Vec<String> {
        self.parameters.iter().flat_map(Parameter::labels).collect()
    }

    /// Where one parameter lies among [`values`](Self::values); empty if there is none of that name.
    pub fn range(&self, name: &str) -> std::ops::Range<usize> {
        let before = self.parameters.iter().take_while(|parameter| parameter.name != name);
        let first = before.map(|parameter| parameter.values.len()).sum();
        first..first + self.get(name).map_or(0, <[f64]>::len)
    }

    /// The same model with `values` in place of the leading [`values`](Self::values).
    #[must_use]
    pub fn with_values(&self, values: &[f64]) -> Self {
        let mut changed = self.clone();
        let slots = changed.parameters.iter_mut().flat_map(|parameter| &mut parameter.values);
        slots.zip(values).for_each(|(slot, value)| *slot = *value);
        changed
    }

    pub(crate) fn list(&self, name: &str) -> Result<Vec<f64>, ModelError> {
        let missing = || ModelError::Missing { model: self.name.clone(), name: name.to_owned() };
        self.get(name).map(<[f64]>::to_vec).ok_or_else(missing)
    }

    pub(crate) fn number(&self, name: &str) -> Result<f64, ModelError> {
        let values = self.list(name)?;
        sized(name, &values, 1, "one number")?;
        Ok(values[0])
    }

    pub(crate) fn number_or(&self, name: &str, default: f64) -> Result<f64, ModelError> {
        if self.get(name).is_some() { self.number(name) } else { Ok(default) }
    }
}

/// Fails unless there are `count` values, which `wanted` puts in words.
pub(crate) fn sized(name: &str, values: &[f64], count: usize, wanted: &str) -> Result<(), ModelError> {
    if values.len() == count {
        return Ok(());
    }
    Err(ModelError::Shape { name: name.to_owned(), found: values.len(), wanted: wanted.to_owned() })
}

/// Fails unless every value passes `guard`.
pub(crate) fn each<E>(name: &str, values: &[f64], guard: fn(&str, f64) -> Result<f64, E>) -> Result<(), E> {
    values.iter().try_for_each(|&value| guard(name, value).map(drop))
}

/// Fails unless the values are finite and rise strictly from above `floor`.
pub(crate) fn ascending(name: &str, values: &[f64], floor: f64) -> Result<(), ModelError> {
    let domain = if floor == 0.0 { "positive and in rising order" } else { "finite and in rising order" };
    let check = |last, &value| pointproc_distributions::internal::require(name, value, value > last, domain);
    values.iter().try_fold(floor, check)?;
    Ok(())
}
