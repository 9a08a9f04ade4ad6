//! A command as a front end sees it: options by name in, a report out.

use pointproc_core::internal::checkpoint;
use std::io::Write;
use std::path::{Path, PathBuf};

use pointproc_core::{Form, Keyword, Keywords};
use pointproc_io::{Dataset, write_file};

use super::error::{Error, require};
use super::files::{is_standard_output, protect};
use super::usage::Usage;
use super::{Context, Format, Render};

/// A request of any command.
pub(super) trait Job: Keywords {
    fn report(&self, context: &Context) -> Result<Box<dyn Render>, Error>;

    /// Takes events in place of a file, and says whether the command has a use for them.
    fn supply(&mut self, _name: &str, _data: Dataset) -> bool {
        false
    }
}

/// Implements [`Job`] for the `Request` and `run` of a module, and with `input` for one that reads events.
macro_rules! job {
    ($($input:ident)?) => {
        impl super::command::Job for Request {
            fn report(&self, context: &Context) -> Result<Box<dyn Render>, Error> {
                Ok(Box::new(run(self, context)?))
            }

            $(fn supply(&mut self, name: &str, data: pointproc_io::Dataset) -> bool {
                self.$input.data = Some((name.into(), data));
                true
            })?
        }
    };
}
pub(super) use job;

/// A file that a command can write.
#[derive(Debug, Clone, Copy)]
pub(super) struct Output {
    pub(super) name: &'static str,
    pub(super) format: Format,
    pub(super) placeholder: &'static str,
    pub(super) help: &'static str,
}

impl Output {
    pub(super) const HTML: Self = Self {
        name: "html",
        format: Format::Html,
        placeholder: "OUT.html",
        help: "Writes a report that needs no network.",
    };
    pub(super) const PLOT: Self =
        Self { name: "plot", format: Format::Svg, placeholder: "OUT.svg", help: "Writes the main figure." };
    pub(super) const CSV: Self = Self {
        name: "output",
        format: Format::Text,
        placeholder: "OUT.csv",
        help: "Writes to a file instead of standard output.",
    };

    fn keyword(&self) -> Keyword {
        let keyword = Keyword::new(self.name, self.help, None).value(self.placeholder);
        if self.name == Self::CSV.name { keyword.short('o') } else { keyword }
    }
}

/// One command.
#[derive(Debug)]
pub struct Command {
    pub(super) name: &'static str,
    pub(super) about: &'static str,
    pub(super) examples: &'static str,
    pub(super) outputs: &'static [Output],
    pub(super) request: fn() -> Box<dyn Job>,
}

impl Command {
    /// Its name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it does, in one line.
    pub fn about(&self) -> &'static str {
        self.about
    }

    /// Remarks and examples for the end of its help.
    pub fn examples(&self) -> &'static str {
        self.examples
    }

    /// Its options, with their defaults.
    pub fn keywords(&self) -> Vec<Keyword> {
        let mut all = (self.request)().keywords();
        all.extend(self.outputs.iter().map(Output::keyword));
        all
    }

    /// The file that `settings` ask for, for each output.
    fn files<'a>(&self, settings: &[(&str, &'a str)]) -> Vec<(Format, &'a Path)> {
        let file = |output: &Output| {
            let setting = settings.iter().rfind(|setting| setting.0 == output.name)?;
            Some((output.format, Path::new(setting.1)))
        };
        self.outputs.iter().filter_map(file).collect()
    }

    /// Whether it would write a file.
    pub fn writes_files(&self, settings: &[(&str, &str)]) -> bool {
        !self.files(settings).is_empty()
    }

    /// Runs it with options given as names and values, and writes the files that they ask for. `data` are events, and
    /// a name for them, to use in place of a file. A note of the report names any option that had no effect.
    ///
    /// Fails on an unknown option or a bad value, on `data` for a command that reads no events, on an output that
    /// cannot be written or would replace an input or another output, and wherever the command's own `run` does.
    pub fn run(
        &self,
        settings: &[(&str, &str)],
        data: Option<(&str, Dataset)>,
        context: &Context,
    ) -> Result<Box<dyn Render>, Error> {
        self.run_watched(settings, data, &self.watching(settings, context))
    }

    /// `context`, ready to record which of the `settings` are used.
    fn watching(&self, settings: &[(&str, &str)], context: &Context) -> Context {
        // A switch that is off asks for nothing.
        let is_given = |keyword: &Keyword| {
            let mut own = settings.iter().filter(|(name, _)| keyword.name == *name || keyword.alias == Some(name));
            own.any(|(_, text)| keyword.form != Form::Switch || *text == "yes")
        };
        Context { usage: Usage::of(self.keywords().into_iter().filter(is_given)), ..context.clone() }
    }

    fn run_watched(
        &self,
        settings: &[(&str, &str)],
        data: Option<(&str, Dataset)>,
        context: &Context,
    ) -> Result<Box<dyn Render>, Error> {
        let mut request = (self.request)();
        for (name, text) in settings.iter().filter(|setting| self.outputs.iter().all(|output| output.name != setting.0))
        {
            request.set(name, text).map_err(Error::Usage)?;
        }
        if let Some((name, data)) = data {
            require(request.supply(name, data), "this command reads no events")?;
        }
        let keywords = request.keywords();
        let is_input =
            |name: &str| keywords.iter().any(|one| one.is_input && (one.name == name || one.alias == Some(name)));
        let inputs: Vec<PathBuf> =
            settings.iter().filter(|(name, _)| is_input(name)).map(|(_, path)| path.into()).collect();
        let files = self.files(settings);
        protect(&inputs, &files.iter().map(|file| file.1).collect::<Vec<_>>())?;
        let report = request.report(context)?;
        checkpoint();
        for (format, path) in files.into_iter().filter(|file| !is_standard_output(file.1)) {
            write_file(path, |out| report.write(format, out))
                .map_err(|error| error.in_file(&path.display().to_string()))?;
        }
        Ok(report)
    }

    /// The same, and then prints the report to `out`. An output named `-` is printed in its place.
    ///
    /// Fails wherever [`run`](Self::run) does, on a `format` that the result lacks, and if `out` cannot be written to.
    pub fn print(
        &self,
        settings: &[(&str, &str)],
        format: Format,
        context: &Context,
        out: &mut dyn Write,
    ) -> Result<(), Error> {
        let is_csv = matches!(self.outputs, [only] if only.format == Format::Text);
        require(!is_csv || format == Format::Text, &format!("{} writes CSV, so --json does not apply", self.name))?;
        let context = self.watching(settings, context);
        let report = self.run_watched(settings, None, &context)?;
        let has_csv = self.outputs.iter().any(|output| output.format == Format::Text);
        if let Some(warning) = context.usage.warning().filter(|_| has_csv && format == Format::Text) {
            (context.warn)(&warning);
        }
        let files = self.files(settings);
        match files.iter().find(|file| is_standard_output(file.1)) {
            Some(file) => report.write(file.0, out)?,
            None if format == Format::Text && files.iter().any(|file| file.0 == Format::Text) => {}
            None => report.write(format, out)?,
        }
        Ok(out.flush()?)
    }
}
