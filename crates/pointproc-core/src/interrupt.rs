//! Stopping long work from outside.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A signal that stops long work.
///
/// Have every thread of the work [`watch`](Self::watch) it, as the start handler of a thread pool can, and run the work
/// inside [`catch`](Self::catch). The work is left by unwinding, so that no numerical loop has to pass an error on. It
/// needs `panic = "unwind"`, and prints nothing.
///
/// ```
/// use pointproc_core::{Interrupt, Progress};
///
/// let interrupt = Interrupt::new();
/// interrupt.watch();
/// let work = || Progress::default().map("work", 1, |index| index);
/// assert_eq!(Interrupt::catch(work), Some(vec![0]));
/// interrupt.raise();
/// assert_eq!(Interrupt::catch(work), None);
/// ```
#[derive(Debug, Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

/// What interrupted work unwinds with.
struct Interrupted;

thread_local! {
    static WATCHED: RefCell<Option<Interrupt>> = const { RefCell::new(None) };
}

impl Interrupt {
    /// A signal that has not been raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes work on the present thread heed it from now on.
    pub fn watch(&self) {
        WATCHED.set(Some(self.clone()));
    }

    /// Asks the work to stop. It does so within a step of its loops.
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// The result of `work`, unless it was interrupted.
    pub fn catch<T>(work: impl FnOnce() -> T) -> Option<T> {
        match catch_unwind(AssertUnwindSafe(work)) {
            Ok(result) => Some(result),
            Err(cause) if cause.is::<Interrupted>() => None,
            Err(cause) => resume_unwind(cause),
        }
    }
}

/// Leaves the work if the signal that this thread watches has been raised.
pub fn checkpoint() {
    if WATCHED.with_borrow(|watched| watched.as_ref().is_some_and(|signal| signal.0.load(Ordering::Relaxed))) {
        resume_unwind(Box::new(Interrupted));
    }
}
