//! Prints a real data set that ships with pointproc, or lists them.

use std::io::Write;

use pointproc_core::internal::Name;
use pointproc_models::internal::listed;
use serde_json::{Value, json};

use super::command::job;
use super::render::write_whole;
use super::{Command, Context, Error, Format, Render};
use crate::examples::{self, Example};
use crate::report::document::Document;
use crate::report::table;

pub(super) const COMMAND: Command = Command {
    name: "example",
    about: "Prints a real data set that ships with pointproc, or lists them",
    examples: "",
    outputs: &[],
    request: || Box::new(Request::new()),
};

pointproc_core::keywords! {
    /// The options of `example`.
    pub struct Request {
        /// Its name.
        name: &str => Name = Name(None); value("NAME").positional(),
    }
}

job!();

/// The result of `example`: one data set, or the list of them.
#[derive(Debug, Clone)]
pub struct Report(Option<&'static Example>);

/// Finds the data set, or lists them all if none is named.
///
/// ```
/// use pointproc::commands::{Context, Render, example};
///
/// let report = example::run(&example::Request::new().name("coal"), &Context::new())?;
/// // A header, and Jarrett's 191 explosions.
/// assert_eq!(report.text().lines().count(), 1 + 191);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails on a name that no example has.
pub fn run(request: &Request, _: &Context) -> Result<Report, Error> {
    let find = |name: &str| {
        let known = listed(examples::all().iter().map(|example| example.name));
        examples::find(name).ok_or(Error::Usage(format!("there is no example named '{name}'; choose from {known}")))
    };
    Ok(Report(request.name.as_deref().map(find).transpose()?))
}

impl Report {
    fn shown(&self) -> &'static [Example] {
        self.0.map_or(examples::all(), std::slice::from_ref)
    }

    fn document(&self) -> Document {
        let mut document = Document::default();
        document.table(table(["name", "data"], self.shown().iter().map(|one| [one.name.into(), one.about.into()])));
        document
    }
}

impl Render for Report {
    fn text(&self) -> String {
        self.0.map_or_else(|| self.document().text(), |example| example.text.into())
    }

    fn json(&self) -> Value {
        let entries = self.shown().iter().map(|one| json!({ "name": one.name, "about": one.about }));
        json!({ "format": 1, "examples": entries.collect::<Value>() })
    }

    fn html(&self) -> String {
        self.document().html(None, "pointproc example")
    }

    /// A script that gives `--json` to every command still gets the file.
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<(), Error> {
        write_whole(self, if format == Format::Json && self.0.is_some() { Format::Text } else { format }, out)
    }
}
