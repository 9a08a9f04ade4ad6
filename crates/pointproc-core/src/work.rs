//! Long work: spreading it over threads and reporting how far it has come.

use crate::interrupt::checkpoint;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

type Callback = dyn Fn(&str, usize, usize) + Send + Sync;

/// Receives the progress of long work. The default ignores it.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<Callback>>);

impl Progress {
    /// Calls `callback(stage, done, total)`, possibly from several threads.
    pub fn new(callback: impl Fn(&str, usize, usize) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(callback)))
    }

    /// Reports that `done` of `total` steps of a stage are done.
    #[doc(hidden)]
    pub fn report(&self, stage: &str, done: usize, total: usize) {
        self.0.iter().for_each(|callback| callback(stage, done, total));
    }

    /// Computes `task(0)` to `task(count − 1)`, on threads when the `parallel` feature is on, and reports each.
    #[doc(hidden)]
    pub fn map<T: Send>(&self, stage: &str, count: usize, task: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
        let Some(callback) = &self.0 else { return map_indexed(count, task) };
        let done = AtomicUsize::new(0);
        map_indexed(count, |index| {
            let result = task(index);
            callback(stage, done.fetch_add(1, Ordering::Relaxed) + 1, count);
            result
        })
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Progress")
    }
}

/// The results of `task` for `0..count`, in index order.
pub fn map_indexed<T: Send>(count: usize, task: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    let task = |index| {
        checkpoint();
        task(index)
    };
    #[cfg(feature = "parallel")]
    if count > 1 {
        use rayon::prelude::*;
        // Without a least length, an interrupt would unwind once for each task.
        return (0..count)
            .into_par_iter()
            .with_min_len(1 + count / 4096)
            .with_max_len(1 + count / 256)
            .map(task)
            .collect();
    }
    (0..count).map(task).collect()
}

/// The results of `task` for each item, in order.
pub fn map_each<I: Send, T: Send>(items: Vec<I>, task: impl Fn(I) -> T + Sync + Send) -> Vec<T> {
    let task = |item| {
        checkpoint();
        task(item)
    };
    #[cfg(feature = "parallel")]
    if items.len() > 1 {
        use rayon::prelude::*;
        return items.into_par_iter().map(task).collect();
    }
    items.into_iter().map(task).collect()
}

/// The result of `spread`, which may use every thread. One of them first runs `serial`.
pub fn beside<T: Send>(serial: impl FnOnce() + Send, spread: impl FnOnce() -> T + Send) -> T {
    #[cfg(feature = "parallel")]
    return rayon::join(serial, spread).1;
    #[cfg(not(feature = "parallel"))]
    {
        serial();
        spread()
    }
}
