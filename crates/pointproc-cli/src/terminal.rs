//! Progress on a terminal, and standard output that makes way for it.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use pointproc::Progress;

/// Writes to standard output. The progress display leaves before the first byte.
pub struct Terminal {
    bar: ProgressBar,
    out: io::StdoutLock<'static>,
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar())
}

impl Terminal {
    pub fn new() -> Self {
        Self { bar: ProgressBar::hidden().with_message("working"), out: io::stdout().lock() }
    }

    /// Starts to show progress, if there is a terminal to show it on.
    pub fn progress(&self) -> Progress {
        if !io::stderr().is_terminal() {
            return Progress::default();
        }
        let open = style("{spinner} {msg} {elapsed}");
        self.bar.set_style(open.clone());
        // Quick commands never draw anything.
        let late = self.bar.clone();
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(700));
            if !late.is_finished() {
                late.set_draw_target(ProgressDrawTarget::stderr());
                late.enable_steady_tick(Duration::from_millis(150));
            }
        });
        let bar = self.bar.clone();
        let counted = style("{spinner} {msg} {wide_bar} {percent}% {elapsed}, about {eta} left");
        Progress::new(move |stage, done, total| {
            if done == 1 || bar.length() != Some(total as u64) || bar.message() != stage {
                bar.set_message(stage.to_owned());
                bar.set_length(total as u64);
                bar.set_position(0);
                bar.reset_eta();
                bar.set_style(open.clone());
            }
            bar.set_position(done as u64);
            // One step gives no pace, and what follows the last step has not been counted.
            if done == total {
                bar.set_style(open.clone());
                bar.set_message("working");
            } else if done > 1 {
                bar.set_style(counted.clone());
            }
        })
    }
}

impl Write for Terminal {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.bar.is_finished() {
            self.bar.finish_and_clear();
        }
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
