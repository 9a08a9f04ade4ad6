use pointproc_io::Frame;
use std::io::{BufWriter, Write};

use serde_json::Value;

use super::Error;

/// The forms of a report.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For a terminal of 80 columns; or CSV, where the result is a list of events.
    Text,
    /// One JSON object.
    Json,
    /// A page that needs no network.
    Html,
    /// The main figure.
    Svg,
    /// A long table that goes with the result, such as correlograms.
    Csv,
}

/// What every report can be turned into.
pub trait Render: Send + Sync {
    /// The result for a terminal.
    fn text(&self) -> String;

    /// The result for a program.
    fn json(&self) -> Value;

    /// The result as a page that needs no network.
    fn html(&self) -> String;

    /// The main figure as SVG, if there is one.
    fn figure(&self) -> Option<String> {
        None
    }

    /// For a result with a row for each event: those rows, as typed columns. Fails if they come from a simulation
    /// that cannot be finished.
    fn columns(&self) -> Result<Option<Frame>, Error> {
        Ok(None)
    }

    /// The JSON, less what [`columns`](Self::columns) gives.
    fn summary(&self) -> Value {
        self.json()
    }

    /// Writes one form. A report that can be very long does so without holding it whole. Fails on a form that the
    /// result lacks, and if `out` cannot be written to.
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<(), Error> {
        write_whole(self, format, out)
    }
}

pub(super) fn write_whole(report: &(impl Render + ?Sized), format: Format, out: &mut dyn Write) -> Result<(), Error> {
    let content = match format {
        Format::Text => report.text(),
        Format::Json => format!("{:#}\n", report.json()),
        Format::Html => report.html(),
        Format::Csv => return Err(Error::Usage("this result has no table to export".into())),
        Format::Svg => report.figure().ok_or(Error::Usage("this result has no figure; drop --plot".into()))?,
    };
    Ok(out.write_all(content.as_bytes())?)
}

/// Writes the object `preamble` with one more key, whose list may have millions of rows and is never held whole.
pub(super) fn write_listed(
    preamble: &Value,
    key: &str,
    rows: impl Iterator<Item = Value>,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let mut out = BufWriter::new(out);
    let preamble = format!("{preamble:#}");
    write!(out, "{},\n  \"{key}\": [", preamble.strip_suffix('}').unwrap_or_default().trim_end())?;
    for (index, row) in rows.enumerate() {
        write!(out, "{}\n    {row}", if index == 0 { "" } else { "," })?;
    }
    out.write_all(b"\n  ]\n}\n")?;
    Ok(out.flush()?)
}
