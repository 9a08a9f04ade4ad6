//! What all commands share: the global options, progress on a terminal, and where results go.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use pointproc::Progress;
use serde_json::Value;

use crate::failure::{Failure, usage};

#[derive(clap::Args)]
#[command(next_help_heading = "Everywhere")]
pub struct Global {
    /// Prints one JSON object instead of text
    #[arg(long, global = true)]
    pub json: bool,
    /// The seed of everything random
    #[arg(long, global = true, default_value_t = 0, value_name = "N")]
    pub seed: u64,
    /// The number of threads; results do not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Shows no progress
    #[arg(long, short, global = true)]
    quiet: bool,
}

pub struct Session {
    pub global: Global,
    pub progress: Progress,
    bar: ProgressBar,
}

impl Session {
    pub fn start(global: Global) -> Result<Self, Failure> {
        if let Some(threads) = global.threads {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads.into())
                .build_global()
                .map_err(|error| Failure::Usage(format!("cannot start {threads} threads: {error}")))?;
        }
        let (bar, mut progress) = (ProgressBar::hidden().with_message("working"), Progress::default());
        if !global.quiet && io::stderr().is_terminal() {
            let style =
                |template| ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
            bar.set_style(style("{spinner} {msg} {elapsed}"));
            let (late, counting, counted) =
                (bar.clone(), bar.clone(), style("{spinner} {msg} {wide_bar} {percent}% {elapsed}"));
            // Quick commands never draw anything.
            std::thread::spawn(move || {
                std::thread::sleep(Duration::from_millis(700));
                if !late.is_finished() {
                    late.set_draw_target(ProgressDrawTarget::stderr());
                    late.enable_steady_tick(Duration::from_millis(150));
                }
            });
            progress = Progress::new(move |stage, done, total| {
                if done == 1 {
                    counting.set_style(counted.clone());
                    counting.set_message(stage.to_owned());
                    counting.set_length(total as u64);
                }
                counting.set_position(done as u64);
            });
        }
        Ok(Self { global, progress, bar })
    }

    /// Takes the progress display off the terminal.
    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }

    pub fn print(&self, text: &str) -> Result<(), Failure> {
        self.clear();
        let mut out = io::stdout().lock();
        Ok(out.write_all(text.as_bytes()).and_then(|()| out.flush())?)
    }

    /// Prints the result in the form that was asked for.
    pub fn finish(&self, json: impl FnOnce() -> Value, text: impl FnOnce() -> String) -> Result<(), Failure> {
        self.print(&if self.global.json { format!("{:#}\n", json()) } else { text() })
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.clear();
    }
}

/// What a path leads to, so that two spellings of one file compare equal.
fn identity(path: &Path) -> Option<PathBuf> {
    let beside = || {
        Some(
            path.parent()
                .filter(|parent| !parent.as_os_str().is_empty())
                .unwrap_or(Path::new("."))
                .canonicalize()
                .ok()?
                .join(path.file_name()?),
        )
    };
    if path == Path::new("-") {
        Path::new("/dev/stdin").canonicalize().ok()
    } else {
        path.canonicalize().ok().or_else(beside)
    }
}

/// Refuses, before any work, an output that would replace an input or another output, or that has no folder.
pub fn protect(inputs: &[Option<&PathBuf>], outputs: &[&Option<PathBuf>]) -> Result<(), Failure> {
    let mut taken: Vec<PathBuf> = inputs.iter().flatten().filter_map(|path| identity(path)).collect();
    for output in
        outputs.iter().filter_map(|output| output.as_ref()).filter(|output| !output.exists() || output.is_file())
    {
        let target = identity(output)
            .ok_or_else(|| Failure::Data(format!("cannot write {}: there is no such folder", output.display())))?;
        if taken.contains(&target) {
            return usage(format!(
                "{} is already an input or an output of this command, and would be overwritten; choose another name",
                output.display()
            ));
        }
        taken.push(target);
    }
    Ok(())
}

/// Writes a file, if one was asked for, whole or not at all.
pub fn save(path: &Option<PathBuf>, content: impl FnOnce() -> String) -> Result<(), Failure> {
    let Some(path) = path else { return Ok(()) };
    let content = content();
    pointproc::io::write_file(path, |out| out.write_all(content.as_bytes()))
        .map_err(|error| Failure::Data(format!("cannot write {}: {error}", path.display())))
}

/// The command as it was typed, quoted for a shell.
pub fn command_line() -> String {
    let quote = |word: String| {
        if word.chars().all(|letter| letter.is_alphanumeric() || "-_./=,:+".contains(letter)) {
            word
        } else {
            format!("'{}'", word.replace('\'', r"'\''"))
        }
    };
    ["pointproc".to_owned()]
        .into_iter()
        .chain(std::env::args_os().skip(1).map(|word| quote(word.to_string_lossy().into_owned())))
        .collect::<Vec<_>>()
        .join(" ")
}
