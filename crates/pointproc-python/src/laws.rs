//! The laws and Γ*, over arrays.

use pointproc::commands::Error;
use pointproc::distributions::{DomainError, GapLaw, Mino, TruncatedExponential};
use pointproc::special;
use pyo3::prelude::*;

use crate::arrays::{copied, floats};
use crate::errors::exception;
use crate::worker::work;

/// Shorter arrays are not worth a thread.
const LONG: usize = 10_000;

/// `value` at each index below `count`.
fn tabulate(
    py: Python<'_>,
    count: usize,
    mut value: impl FnMut(usize) -> Result<f64, Error> + Send + 'static,
) -> PyResult<Bound<'_, PyAny>> {
    let mut all = move || (0..count).map(&mut value).collect::<Result<Vec<f64>, Error>>();
    let values = if count < LONG { all().map_err(exception)? } else { work(py, Some(1), || Ok(()), all)? };
    floats(py, &values)
}

fn build(name: &str, [first, second, third]: [f64; 3]) -> Result<Box<dyn GapLaw>, DomainError> {
    Ok(match name {
        "mino" => Box::new(Mino::new(first, second, third)?),
        _ => Box::new(TruncatedExponential::from_scale(first, second, third)?),
    })
}

/// A function of a law at each of `points`. Each parameter is one number, or one for each point.
#[pyfunction]
pub(crate) fn law<'py>(
    name: String,
    function: &str,
    parameters: [Bound<'py, PyAny>; 3],
    points: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    let function: fn(&dyn GapLaw, f64) -> f64 = match function {
        "hazard" => |law, x| law.hazard(x),
        "cumulative_hazard" => |law, x| law.cumulative_hazard(x),
        "inverse_cumulative_hazard" => |law, x| law.inverse_cumulative_hazard(x),
        "ln_pdf" => |law, x| law.ln_pdf(x),
        "mean" => |law, _| law.mean(),
        "variance" => |law, _| law.variance(),
        other => return Err(exception(Error::Usage(format!("a law has no function {other}")))),
    };
    let columns: Vec<Vec<f64>> = parameters.iter().map(copied).collect::<PyResult<_>>()?;
    let values: Vec<f64> = copied(points)?;
    let mut latest: Option<([f64; 3], Box<dyn GapLaw>)> = None;
    tabulate(points.py(), values.len(), move |index| {
        let own = [0, 1, 2].map(|column| columns[column][index.min(columns[column].len() - 1)]);
        let law = match latest.take().filter(|built| built.0 == own) {
            Some(built) => built.1,
            None => build(&name, own).map_err(|error| Error::Usage(error.to_string()))?,
        };
        let value = if values[index].is_nan() { f64::NAN } else { function(&*law, values[index]) };
        latest = Some((own, law));
        Ok(value)
    })
}

/// The moment-generating function of the Mino law, for arrays of one length.
#[pyfunction]
pub(crate) fn mino_mgf<'py>(
    parameters: [Bound<'py, PyAny>; 3],
    points: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    let [mu, alpha, beta] = &parameters;
    let (mu, alpha, beta): (Vec<f64>, Vec<f64>, Vec<f64>) = (copied(mu)?, copied(alpha)?, copied(beta)?);
    let arguments: Vec<f64> = copied(points)?;
    let count = arguments.len().min(mu.len()).min(alpha.len()).min(beta.len());
    tabulate(points.py(), count, move |index| {
        let law = Mino::new(mu[index], alpha[index], beta[index]).map_err(|error| Error::Usage(error.to_string()))?;
        Ok(match arguments[index] {
            s if s.is_nan() => f64::NAN,
            f64::NEG_INFINITY => 0.0,
            s => law.mgf(s),
        })
    })
}

/// Γ*(x; a) or its logarithm, for arrays of one length.
#[pyfunction]
pub(crate) fn gamma_star<'py>(a: &Bound<'py, PyAny>, x: &Bound<PyAny>, is_log: bool) -> PyResult<Bound<'py, PyAny>> {
    let shapes: Vec<f64> = copied(a)?;
    let points: Vec<f64> = copied(x)?;
    let function = if is_log { special::ln_gamma_star } else { special::gamma_star };
    tabulate(a.py(), shapes.len().min(points.len()), move |index| Ok(function(shapes[index], points[index])))
}
