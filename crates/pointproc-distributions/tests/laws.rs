//! One battery for every law, and the Mino law against 60-digit values.

use pointproc_distributions::*;
use pointproc_special::InstructionSet;
use pointproc_special::internal::{integrate, kolmogorov_sf, sorted};
use pointproc_testkit::close;
use rand::distr::Distribution;
use rand::{SeedableRng, rngs::Xoshiro256PlusPlus};

/// About 60 Kolmogorov-Smirnov tests at 1e-5 each: a right sampler fails this file once in 1,600 seeds.
fn battery(law: impl GapLaw + Distribution<f64>) {
    let mean_of = |f: &dyn Fn(f64) -> f64| {
        integrate(-40.0, 4.0, 800, |u| f(law.inverse_cumulative_hazard(u.exp())) * (u - u.exp()).exp())
    };
    close(mean_of(&|t| t), law.mean(), 1e-9);
    close(mean_of(&|t| (t - law.mean()).powi(2)), law.variance(), 1e-8);
    for p in [1e-3, 0.1, 0.5, 0.9, 0.999] {
        let t = law.quantile(p);
        close(law.cdf(t), p, 1e-10);
        close(law.survival(t), 1.0 - p, 1e-10);
        close(law.hazard(t) * law.survival(t), law.pdf(t), 1e-10);
        close(integrate(law.quantile(0.9 * p), t, 400, |t| law.pdf(t)), 0.1 * p, 1e-8);
    }
    let far = law.quantile(0.999);
    let peak = law.peak_hazard(0.0, far);
    assert!((1..=1000).all(|step| law.hazard(far * f64::from(step) / 1000.0) <= peak * (1.0 + 1e-9)), "{law:?}");
    assert_eq!((law.pdf(-1.0), law.cdf(-1.0), law.survival(f64::INFINITY)), (0.0, 0.0, 0.0));
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut samples = vec![(0..20_001).map(|_| law.sample(&mut random)).collect::<Vec<_>>()];
    for set in [InstructionSet::Scalar, InstructionSet::Avx2, InstructionSet::Avx512] {
        InstructionSet::limit(set);
        samples.push(vec![0.0; 20_001]);
        law.fill(&mut random, samples.last_mut().unwrap());
    }
    for draws in samples.into_iter().map(sorted) {
        let n = draws.len() as f64;
        let distance = draws.iter().enumerate().map(|(i, &t)| (law.cdf(t) - i as f64 / n).abs()).fold(0.0, f64::max);
        assert!(kolmogorov_sf(distance * n.sqrt()) > 1e-5, "{law:?}");
    }
}

#[test]
fn every_law_passes_the_battery() {
    for (alpha, beta) in [(-1.0, 0.1), (-1.0, 1e-6), (-0.5, 500.0), (0.0, 1.0), (3.0, 500.0), (15.0, 1e-5)] {
        battery(Mino::new(100.0, alpha, beta).unwrap());
    }
    for (scale, lower, upper) in [(2.0, 1.0, 3.0), (1e9, 0.0, 1.0), (1.0, 800.0, 830.0), (3.0, 0.0, f64::INFINITY)] {
        battery(TruncatedExponential::from_scale(scale, lower, upper).unwrap());
    }
    for shape in [0.5, 4.0] {
        battery(Gamma::from_shape_scale(shape, 2.0).unwrap());
        battery(Weibull::from_shape_scale(shape, 2.0).unwrap());
    }
    for spread in [0.05, 1.0] {
        battery(Lognormal::from_mu_sigma(-3.0, spread).unwrap());
    }
    for shape in [0.02, 2.0, 900.0] {
        battery(InverseGaussian::from_mean_shape(2.0, shape).unwrap());
    }
}

#[test]
fn mino_matches_sixty_digit_values() {
    let rows: Vec<&str> = include_str!("mino.csv").lines().skip(1).collect();
    assert_eq!(rows.len(), 60);
    for row in rows {
        let cells: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
        let law = Mino::new(cells[0], cells[1], cells[2]).unwrap();
        let moments = [law.mean(), law.variance(), law.mgf(cells[0] / 2.0)];
        let found = moments.into_iter().chain([1e-9, 0.5, 0.999].map(|p| law.quantile(p)));
        found.zip(&cells[3..]).for_each(|(found, wanted)| close(found, *wanted, 1e-10));
    }
}

#[test]
fn mino_reaches_its_limits_without_overflow() {
    for ratio in [1e20, 1e100, 1e290] {
        // Slow decay: exponential with rate μ(1 + α), or Rayleigh at α = −1. Fast decay: exponential with rate μ.
        close(Mino::new(1.0, 3.0, 1.0 / ratio).unwrap().mean(), 0.25, 1e-10);
        close(Mino::new(1.0, -0.5, 1.0 / ratio).unwrap().variance(), 4.0, 1e-10);
        close(Mino::new(1.0, -0.5, 1.0 / ratio).unwrap().mgf(0.25), 2.0, 1e-10);
        close(Mino::new(1.0, -1.0, 1.0 / ratio).unwrap().mean(), (ratio * std::f64::consts::FRAC_PI_2).sqrt(), 1e-9);
        for alpha in [-1.0, 3.0] {
            close(Mino::new(1.0, alpha, ratio).unwrap().variance(), 1.0, 1e-10);
        }
    }
}

#[test]
fn the_vector_sampler_solves_the_same_equation_as_the_quantile() {
    for (alpha, beta) in [(-1.0, 1e-3), (-1.0, 1.0), (-0.99, 0.01), (-0.6, 1.0), (-0.1, 1e3)] {
        let (law, mut draws, mut hazards) = (Mino::new(1.0, alpha, beta).unwrap(), [0.0; 500], [0.0; 500]);
        law.fill(&mut Xoshiro256PlusPlus::seed_from_u64(1), &mut draws);
        Mino::new(1.0, 0.0, 1.0).unwrap().fill(&mut Xoshiro256PlusPlus::seed_from_u64(1), &mut hazards);
        draws.iter().zip(hazards).for_each(|(draw, h)| close(*draw, law.inverse_cumulative_hazard(h), 1e-11));
    }
}

#[test]
fn truncated_exponential_mgf_matches_quadrature() {
    let law = TruncatedExponential::from_scale(2.0, 1.0, 3.0).unwrap();
    for s in [-4.0, 0.0, 0.5, 7.0] {
        close(law.mgf(s), integrate(1.0, 3.0, 20, |t| (s * t).exp() * law.pdf(t)), 1e-12);
    }
}

#[test]
fn the_yule_process_has_a_geometric_count() {
    let law = count_law(|t, n| 2.0 * t * (n + 1) as f64, 1.0, 30).unwrap();
    let p = (-1f64).exp();
    law.iter().enumerate().for_each(|(n, found)| close(*found, p * (1.0 - p).powi(n as i32), 1e-8));
}

#[test]
fn parameters_outside_the_domain_are_named() {
    assert_eq!(
        Mino::new(1.0, -2.0, 1.0).unwrap_err().to_string(),
        "alpha is -2, but it must be finite and at least -1"
    );
    assert!(Mino::new(f64::NAN, 0.0, 1.0).is_err() && TruncatedExponential::from_scale(1.0, 2.0, f64::NAN).is_err());
}
