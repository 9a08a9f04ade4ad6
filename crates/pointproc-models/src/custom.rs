//! Processes that a caller defines by closures.

use std::fmt;

use pointproc_core::{Bound, Process, State};
use pointproc_special::internal::integrate;

use crate::Rate;
use crate::poisson::rate::poisson_process;

/// The integral of `f`, halving each panel until its halves agree with it.
fn adaptive_integral(from: f64, to: f64, f: &dyn Fn(f64) -> f64) -> f64 {
    let rough = integrate(from, to, 8, f);
    let (mut sum, mut open) = (0.0, vec![(from, to, f64::INFINITY, 0)]);
    for _ in 0..100_000 {
        let Some((a, b, whole, depth)) = open.pop() else { break };
        let middle = 0.5 * (a + b);
        let (left, right) = (integrate(a, middle, 1, f), integrate(middle, b, 1, f));
        if depth < 40 && (left + right - whole).abs() > 1e-12 * rough.abs() {
            open.extend([(a, middle, left, depth + 1), (middle, b, right, depth + 1)]);
        } else {
            sum += left + right;
        }
    }
    sum + open.iter().map(|panel| panel.2).sum::<f64>()
}

/// A Poisson process whose rate is a closure of the time on the events' own clock.
///
/// Its integral comes from adaptive quadrature, so thinning simulates it far faster than inversion.
pub struct CustomRate {
    rate: Box<dyn Fn(f64) -> f64 + Send + Sync>,
    ceiling: f64,
}

impl CustomRate {
    /// The process with the rate `rate(t)`, which never exceeds `ceiling`. Thinning checks that claim.
    pub fn new(rate: impl Fn(f64) -> f64 + Send + Sync + 'static, ceiling: f64) -> Self {
        Self { rate: Box::new(rate), ceiling }
    }
}

impl fmt::Debug for CustomRate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CustomRate").field("ceiling", &self.ceiling).finish_non_exhaustive()
    }
}

poisson_process!(CustomRate);

impl Rate for CustomRate {
    fn rate(&self, start: f64, offset: f64) -> f64 {
        (self.rate)(start + offset)
    }

    fn cumulative(&self, start: f64, offset: f64) -> f64 {
        adaptive_integral(0.0, offset, &|offset| self.rate(start, offset))
    }

    fn bound(&self, _: f64, _: f64) -> Bound {
        Bound::new(self.ceiling, f64::INFINITY)
    }
}

type OfPast<T> = Box<dyn Fn(f64, usize, &[f64]) -> T + Send + Sync>;

/// A process of memory m (Damaj 2015, Definition I.5), given by closures.
///
/// Both closures get the time since the window's start, the number of events so far, and the offsets of the last m of
/// them, oldest first. Memory 0 is a birth process, and `usize::MAX` keeps the whole past.
///
/// ```
/// use pointproc_core::{Bound, Events, Window, log_likelihood};
/// use pointproc_models::CustomProcess;
///
/// // The rate is 2, except for a dead time of 0.5 after each event.
/// let rate = |t: f64, _, last: &[f64]| if last.iter().any(|last| t - last < 0.5) { 0.0 } else { 2.0 };
/// let process = CustomProcess::new(1, rate, |_, _, _| Bound::new(2.0, f64::INFINITY));
/// let events = Events::from_times(Window::new(0.0, 2.0)?, vec![1.0])?;
/// assert!((log_likelihood(&process, &events) - (2f64.ln() - 3.0)).abs() < 1e-9);
/// # Ok::<(), pointproc_core::EventsError>(())
/// ```
pub struct CustomProcess {
    memory: usize,
    intensity: OfPast<f64>,
    bound: OfPast<Bound>,
}

impl CustomProcess {
    /// The process with that `intensity`, and a `bound` on it that holds until the next event.
    pub fn new(
        memory: usize,
        intensity: impl Fn(f64, usize, &[f64]) -> f64 + Send + Sync + 'static,
        bound: impl Fn(f64, usize, &[f64]) -> Bound + Send + Sync + 'static,
    ) -> Self {
        Self { memory, intensity: Box::new(intensity), bound: Box::new(bound) }
    }
}

struct CustomState<'a> {
    process: &'a CustomProcess,
    recent: Vec<f64>,
    count: usize,
    now: f64,
}

impl State for CustomState<'_> {
    fn advance(&mut self, offset: f64) {
        self.now = offset;
    }

    fn record(&mut self, _: usize, _: Option<f64>) {
        self.count += 1;
        self.recent.push(self.now);
        if self.recent.len() > self.process.memory {
            self.recent.remove(0);
        }
    }

    fn intensities(&self, out: &mut [f64]) {
        out[0] = (self.process.intensity)(self.now, self.count, &self.recent);
    }

    fn compensators(&self, until: f64, out: &mut [f64]) {
        out[0] = adaptive_integral(self.now, until, &|t| (self.process.intensity)(t, self.count, &self.recent));
    }

    fn bound(&self) -> Bound {
        (self.process.bound)(self.now, self.count, &self.recent)
    }
}

impl Process for CustomProcess {
    fn begin(&self, _: f64) -> Box<dyn State + '_> {
        Box::new(CustomState { process: self, recent: Vec::new(), count: 0, now: 0.0 })
    }
}
