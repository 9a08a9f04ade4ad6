//! The library's commands, by name.

use std::ffi::OsString;
use std::sync::Arc;

use pointproc::commands::{self, Context, Error, Everywhere, Form, Keyword, Keywords, Render, residuals};
use pointproc::io::model_from_json;
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::arrays::{copied, floats, of_values, stand_in};
use crate::errors::exception;
use crate::worker::{Latest, work};

type Pairs = Vec<(String, String)>;
type Named<'py> = Vec<(String, Bound<'py, PyAny>)>;

fn described(keywords: Vec<Keyword>) -> Value {
    let describe = |keyword: Keyword| {
        json!({
            "name": keyword.name,
            "help": keyword.help,
            "group": keyword.group,
            "is_switch": keyword.form == Form::Switch,
            "is_many": keyword.form == Form::Many,
            "choices": keyword.choices,
            "default": keyword.value,
            "implied": keyword.implied,
            "alias": keyword.alias,
            "is_positional": keyword.is_positional,
            "is_required": keyword.is_required,
            "is_input": keyword.is_input,
        })
    };
    keywords.into_iter().map(describe).collect()
}

/// The keywords of every command, as JSON.
#[pyfunction]
pub(crate) fn catalogue() -> String {
    let shared = || Everywhere::new().keywords().into_iter().map(|keyword| keyword.under("Everywhere"));
    let entry = |command: &commands::Command| {
        (command.name(), described(command.keywords().into_iter().chain(shared()).collect()))
    };
    commands::all().iter().map(entry).collect::<Value>().to_string()
}

/// A call of a command, as Python made it.
#[derive(FromPyObject)]
pub(crate) struct Call<'py> {
    settings: Pairs,
    stand_ins: Named<'py>,
    typed: String,
}

impl Call<'_> {
    /// Runs `task` with the command's own settings, and calls `show` with its progress.
    fn perform<T: Send + 'static>(
        self,
        show: &Bound<PyAny>,
        task: impl FnOnce(&[(&str, &str)], &Context) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let mut shared = Everywhere::new();
        let names: Vec<&str> = shared.keywords().iter().map(|keyword| keyword.name).collect();
        let (general, own): (Pairs, Pairs) =
            self.settings.into_iter().partition(|setting| names.contains(&&*setting.0));
        general
            .iter()
            .try_for_each(|(name, text)| shared.set(name, text))
            .map_err(|fault| exception(Error::Usage(fault)))?;
        let stand_ins = self.stand_ins.into_iter().map(|(name, source)| Ok((name, stand_in(&source)?)));
        let latest = Latest::default();
        let mut is_shown = false;
        let context = shared.context(|| {
            is_shown = true;
            latest.progress()
        });
        let context = context.command_line(&self.typed).stand_ins(stand_ins.collect::<PyResult<_>>()?);
        let waiting = || if is_shown { show.call1(latest.get()).map(drop) } else { Ok(()) };
        work(show.py(), shared.thread_count().map_err(exception)?, waiting, move || {
            task(&own.iter().map(|(name, text)| (&**name, &**text)).collect::<Vec<_>>(), &context)
        })
    }
}

/// A command's result. Its forms are made when they are asked for.
#[pyclass(frozen, module = "pointproc._native")]
pub(crate) struct Report {
    report: Arc<dyn Render>,
    #[pyo3(get)]
    summary: String,
}

impl Report {
    fn render<T: Send + 'static>(&self, py: Python, form: fn(&dyn Render) -> Result<T, Error>) -> PyResult<T> {
        let report = self.report.clone();
        work(py, None, || Ok(()), move || form(&*report))
    }
}

#[pymethods]
impl Report {
    fn text(&self, py: Python) -> PyResult<String> {
        self.render(py, |report| Ok(report.text()))
    }

    fn json(&self, py: Python) -> PyResult<String> {
        self.render(py, |report| Ok(report.json().to_string()))
    }

    fn html(&self, py: Python) -> PyResult<String> {
        self.render(py, |report| Ok(report.html()))
    }

    fn figure(&self, py: Python) -> PyResult<Option<String>> {
        self.render(py, |report| Ok(report.figure()))
    }

    /// The columns, and what they state.
    fn columns<'py>(&self, py: Python<'py>) -> PyResult<(Named<'py>, Pairs)> {
        let frame = self.render(py, |report| report.columns())?.unwrap_or_default();
        let arrays = frame.columns().iter().map(|(name, values)| Ok((name.clone(), of_values(py, values)?)));
        Ok((arrays.collect::<PyResult<_>>()?, frame.statements().to_vec()))
    }
}

/// Runs a command.
#[pyfunction]
pub(crate) fn run(name: &str, call: Call, show: &Bound<PyAny>) -> PyResult<Report> {
    let command = commands::find(name).ok_or_else(|| exception(Error::Usage(format!("there is no command {name}"))))?;
    call.perform(show, |settings, context| {
        let report: Arc<dyn Render> = command.run(settings, None, context)?.into();
        Ok(Report { summary: report.summary().to_string(), report })
    })
}

/// The intensities of `residuals` at rising times, by trial, time and channel; and the numbers of trials and channels.
#[pyfunction]
pub(crate) fn intensities<'py>(
    call: Call,
    times: &Bound<'py, PyAny>,
    show: &Bound<PyAny>,
) -> PyResult<(Bound<'py, PyAny>, usize, usize)> {
    let mut request = residuals::Request::new().at(copied(times)?);
    let (values, trials, channels) = call.perform(show, move |settings, context| {
        settings.iter().try_for_each(|(name, text)| request.set(name, text)).map_err(Error::Usage)?;
        let report = residuals::run(&request, context)?;
        let events = &report.data().events;
        Ok((
            report.rows().iter().map(|row| row.intensity).collect::<Vec<_>>(),
            events.trials().len(),
            events.channels(),
        ))
    })?;
    Ok((floats(times.py(), &values)?, trials, channels))
}

/// Fails unless `text` is a model file that opens.
#[pyfunction]
pub(crate) fn open_model(name: &str, text: &str) -> PyResult<()> {
    let fault = |cause: &dyn std::fmt::Display| exception(Error::Data(format!("{name}: {cause}")));
    let file = model_from_json(text).map_err(|cause| fault(&cause))?;
    file.spec.build().map(drop).map_err(|cause| fault(&cause))
}

/// The command line.
#[pyfunction]
pub(crate) fn main(py: Python, words: Vec<OsString>) -> u8 {
    py.detach(|| pointproc_cli::run(words))
}
