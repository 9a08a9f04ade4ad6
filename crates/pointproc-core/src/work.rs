//! Long work: spreading it over threads and reporting how far it has come.

use crate::interrupt::checkpoint;
use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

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

/// Runs `task` for `0..count` on all threads. It is not generic, since rayon is slow to compile for each kind of task.
#[cfg(feature = "parallel")]
fn spread_out(count: usize, task: &(dyn Fn(usize) + Sync)) {
    use rayon::prelude::*;
    // Without a least length, an interrupt would unwind once for each task.
    (0..count).into_par_iter().with_min_len(1 + count / 4096).with_max_len(1 + count / 256).for_each(task);
}

#[cfg(not(feature = "parallel"))]
fn spread_out(count: usize, task: &(dyn Fn(usize) + Sync)) {
    (0..count).for_each(task);
}

/// The results of `task` for `0..count`, in index order.
pub fn map_indexed<T: Send>(count: usize, task: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    let slots: Vec<Mutex<Option<T>>> = (0..count).map(|_| Mutex::new(None)).collect();
    let fill = |index: usize| {
        checkpoint();
        let result = task(index);
        *slots[index].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
    };
    if count == 1 {
        fill(0)
    } else {
        spread_out(count, &fill)
    }
    slots.into_iter().filter_map(|slot| slot.into_inner().unwrap_or_else(PoisonError::into_inner)).collect()
}

/// The results of `task` for each item, in order.
pub fn map_each<I: Send, T: Send>(items: Vec<I>, task: impl Fn(I) -> T + Sync + Send) -> Vec<T> {
    let slots: Vec<Mutex<Option<I>>> = items.into_iter().map(|item| Mutex::new(Some(item))).collect();
    let take = |index: usize| slots[index].lock().unwrap_or_else(PoisonError::into_inner).take();
    map_indexed(slots.len(), |index| task(take(index).expect("each item is taken once")))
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
