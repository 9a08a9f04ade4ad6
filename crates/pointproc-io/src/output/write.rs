//! Writing events, and writing files whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use pointproc_core::{Event, Window};

use crate::Axis;

/// Writes events as CSV with the header `time[,channel][,trial][,mark]`, channels and trials counted from 1.
///
/// A leading `# pointproc` line keeps the window, the empty trials and the silent channels for the reader.
pub struct EventWriter<W> {
    out: W,
    start: f64,
    end: f64,
    columns: [bool; 2],
    /// The axis by which times are written as dates.
    dates: Option<Axis>,
}

impl<W: Write> EventWriter<W> {
    /// Writes the heading. With `open_ended`, each trial ends at its last event and not at the window's end.
    /// Fails if `out` cannot be written to.
    pub fn new(
        out: W,
        window: Window,
        open_ended: bool,
        channels: usize,
        trials: usize,
        marked: bool,
    ) -> io::Result<Self> {
        Self::on_axis(
            out,
            Axis::default(),
            window,
            open_ended,
            [channels, trials],
            if marked { &["mark"] } else { &[] },
        )
    }

    /// The same, but on a dated axis the times are written as dates, to the millisecond. `extras` names the
    /// columns of the mark and the place.
    #[doc(hidden)]
    pub fn on_axis(
        mut out: W,
        axis: Axis,
        window: Window,
        open_ended: bool,
        [channels, trials]: [usize; 2],
        extras: &[&str],
    ) -> io::Result<Self> {
        let dates = axis.unit().map(|_| axis);
        let spell = |time: f64| dates.and_then(|axis| axis.date(time)).unwrap_or_else(|| format!("{time:?}"));
        let end = if open_ended { "last".to_owned() } else { spell(window.end()) };
        writeln!(out, "# pointproc start={} end={end} channels={channels} trials={trials}", spell(window.start()))?;
        let names = [("time", true), ("channel", channels > 1), ("trial", trials > 1)];
        writeln!(
            out,
            "{}",
            names
                .iter()
                .filter(|name| name.1)
                .map(|name| name.0)
                .chain(extras.iter().copied())
                .collect::<Vec<_>>()
                .join(",")
        )?;
        Ok(Self {
            out,
            start: window.start(),
            end: if open_ended { f64::INFINITY } else { window.end() },
            columns: [channels > 1, trials > 1],
            dates,
        })
    }

    /// Writes one event of the trial with that index, with every digit. Fails if the output cannot be written to.
    #[inline]
    pub fn write(&mut self, trial: usize, event: Event) -> io::Result<()> {
        let mut digits = zmij::Buffer::new();
        let time = (self.start + event.offset).min(self.end);
        match self.dates.as_ref().and_then(|axis| axis.date(time)) {
            Some(date) => self.out.write_all(date.as_bytes())?,
            None => self.out.write_all(digits.format(time).as_bytes())?,
        }
        for (_, index) in self.columns.into_iter().zip([event.channel, trial]).filter(|column| column.0) {
            write!(self.out, ",{}", index + 1)?;
        }
        for value in event.mark.into_iter().chain(event.place.into_iter().flatten()) {
            write!(self.out, ",{}", digits.format(value))?;
        }
        self.out.write_all(b"\n")
    }
}

/// Writes a file beside `path` and renames it into place, so that a failure leaves any earlier file whole.
/// A device or a pipe is written directly.
///
/// ```
/// use pointproc_io::write_file;
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("times.csv");
/// write_file(&path, |out| writeln!(out, "1.5"))?;
/// let failed = write_file(&path, |out| {
///     writeln!(out, "2.5")?;
///     Err(std::io::Error::other("interrupted"))
/// });
/// assert!(failed.is_err());
/// assert_eq!(std::fs::read_to_string(&path)?, "1.5\n");
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
/// Fails if `fill` does, or if the file cannot be made, written or renamed.
pub fn write_file<E: From<io::Error>>(
    path: impl AsRef<Path>,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    let existing = std::fs::metadata(&path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A device or a pipe cannot be replaced.
        let mut out = BufWriter::new(std::fs::File::create(path)?);
        fill(&mut out)?;
        return Ok(out.flush()?);
    }
    let (target, mut builder) =
        (std::fs::canonicalize(&path).unwrap_or_else(|_| path.as_ref().to_owned()), tempfile::Builder::new());
    #[cfg(unix)]
    builder.permissions(
        existing.map_or_else(|| std::os::unix::fs::PermissionsExt::from_mode(0o666), |existing| existing.permissions()),
    );
    let folder = target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut listed = unfinished();
    let mut out = BufWriter::new(builder.tempfile_in(folder)?);
    let temporary = out.get_ref().path().to_owned();
    listed.push(temporary.clone());
    drop(listed);
    let outcome = fill(&mut out).and_then(|()| {
        let file = out.into_inner().map_err(io::IntoInnerError::into_error)?;
        Ok(file.persist(target).map(drop).map_err(|error| error.error)?)
    });
    unfinished().retain(|path| *path != temporary);
    outcome
}

/// The temporary files that are being written.
fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes what [`write_file`] has not finished, and then runs `exit`. It is for a program that has been interrupted.
pub fn discard_unfinished(exit: impl FnOnce()) {
    let paths = unfinished();
    // Nothing more can be done about a file that will not go.
    paths.iter().for_each(|path| drop(std::fs::remove_file(path)));
    exit();
}
