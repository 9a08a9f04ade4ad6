//! Work on threads of its own, while Python's thread looks after signals and shows progress.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use pointproc::Progress;
use pointproc::commands::Error;
use pointproc::core::Interrupt;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::errors::exception;

/// How often signals are looked at.
const POLL: Duration = Duration::from_millis(50);

/// The stack of a program's main thread.
const STACK: usize = 8 << 20;

/// The latest report of the work: its stage, the steps done, and the steps in all.
#[derive(Clone, Default)]
pub(crate) struct Latest(Arc<Mutex<(String, usize, usize)>>);

impl Latest {
    pub(crate) fn progress(&self) -> Progress {
        let latest = self.0.clone();
        Progress::new(move |stage, done, total| {
            *latest.lock().unwrap_or_else(PoisonError::into_inner) = (stage.to_owned(), done, total);
        })
    }

    pub(crate) fn get(&self) -> (String, usize, usize) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// The result of `work`, for which the interpreter's lock is released. `waiting` is called now and then meanwhile.
///
/// Each call has a pool of its own. A shared one would lose its threads in a fork, and the child would wait for ever.
pub(crate) fn work<T: Send + 'static>(
    py: Python,
    threads: Option<usize>,
    waiting: impl Fn() -> PyResult<()>,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let interrupt = Interrupt::new();
    let watched = interrupt.clone();
    let builder = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).stack_size(STACK);
    let pool = builder.start_handler(move |_| watched.watch()).build();
    let pool = pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;
    let (sender, mut receiver) = mpsc::channel();
    // After an interrupt nobody listens.
    pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| Interrupt::catch(work))))));
    loop {
        let listening = &mut receiver;
        match py.detach(move || listening.recv_timeout(POLL)) {
            Ok(Ok(Some(result))) => return result.map_err(exception),
            Ok(Err(panic)) => resume_unwind(panic),
            Err(mpsc::RecvTimeoutError::Timeout) => {
                py.check_signals().and_then(|()| waiting()).inspect_err(|_| interrupt.raise())?
            }
            _ => return Err(PyRuntimeError::new_err("the work ended without a result")),
        }
    }
}
