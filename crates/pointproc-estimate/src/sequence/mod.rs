//! ETAS for forecasting: with a blind time, a largest magnitude and a generic prior. All times here are in days.
//!
//! Small events are lost among larger ones. Let N be the true rate times a blind time (Hainzl 2016), plus a power of the time
//! since the largest event (Helmstetter and others 2006). A magnitude that a share u of all exceed is then recorded with the
//! chance (1 + (N·u)ˢ)^(−1 − 1/s), and so (1 + Nˢ)^(−1/s) of all events are.

mod draw;
mod likelihood;
mod posterior;

pub use draw::{Catalogue, Draw};
pub use posterior::posterior;
