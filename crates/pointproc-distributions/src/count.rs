use crate::DomainError;
use crate::domain::{non_negative, require};

/// P(N(time) = n) for n from 0 to `most`, for a process whose rate at `t`, after `n` events, is `rate(t, n)`.
///
/// For a birth process that is its intensity. For any other it is the mean intensity given the count. The forward
/// equations (Damaj 2015, I.14 to I.17) are integrated by Runge-Kutta steps of a twentieth of the shortest mean gap.
/// What the result lacks of 1 is P(N > most).
///
/// Fails if a rate is negative or not finite, or so high that over ten million steps would be needed.
///
/// ```
/// let law = pointproc_distributions::count_law(|_, _| 2.0, 1.0, 5)?;
/// assert!((law[2] - 2.0 * (-2f64).exp()).abs() < 1e-9);
/// # Ok::<(), pointproc_distributions::DomainError>(())
/// ```
pub fn count_law(rate: impl Fn(f64, usize) -> f64, time: f64, most: usize) -> Result<Vec<f64>, DomainError> {
    non_negative("time", time)?;
    let rates = |t: f64| (0..=most).map(|n| non_negative("the rate", rate(t, n))).collect::<Result<Vec<_>, _>>();
    let slope = |rates: &[f64], law: &[f64], direction: &[f64], step: f64| -> Vec<f64> {
        let flow = |n: usize| rates[n] * (law[n] + step * direction[n]);
        (0..=most).map(|n| if n == 0 { -flow(0) } else { flow(n - 1) - flow(n) }).collect()
    };
    let (mut law, mut t) = (vec![0.0; most + 1], 0.0);
    law[0] = 1.0;
    while t < time {
        let first = rates(t)?;
        let fastest = first.iter().copied().fold(0.0, f64::max);
        require("the rate", fastest, fastest * time < 5e5, "below 500,000 events in the time given")?;
        let step = (0.05 / fastest).min(time / 1000.0).min(time - t);
        let (middle, last) = (rates(t + step / 2.0)?, rates(t + step)?);
        let k1 = slope(&first, &law, &law, 0.0);
        let k2 = slope(&middle, &law, &k1, step / 2.0);
        let k3 = slope(&middle, &law, &k2, step / 2.0);
        let k4 = slope(&last, &law, &k3, step);
        (0..=most).for_each(|n| law[n] += step / 6.0 * (k1[n] + 2.0 * (k2[n] + k3[n]) + k4[n]));
        t += step;
    }
    Ok(law)
}
