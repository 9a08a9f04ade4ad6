//! The special functions against 60-digit values, identities and the standard library.

use pointproc_special::internal::*;
use pointproc_special::*;
use pointproc_testkit::close_on;

#[test]
fn sixty_digit_values() {
    let rows: Vec<&str> = include_str!("gamma.csv").lines().skip(1).collect();
    assert_eq!(rows.len(), 60);
    for row in rows {
        let cells: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
        let [a, x, ln_lower, lower, upper, ln_star] = cells[..] else { panic!("{row}") };
        close_on(ln_lower_gamma(a, x), ln_lower, ln_lower.abs().max(1.0), 1e-12);
        close_on(ln_gamma_star(a, x), ln_star, ln_star.abs().max(1.0), 1e-12);
        close_on(regularized_lower_gamma(a, x), lower, lower, 1e-12);
        close_on(regularized_upper_gamma(a, x), upper, upper, 1e-12);
        for (plain, log) in [(lower_gamma(a, x), ln_lower), (gamma_star(a, x), ln_star)] {
            if log.abs() < 700.0 {
                close_on(plain, log.exp(), plain, 1e-12);
            }
        }
    }
}

#[test]
fn recurrences_hold_across_the_changes_of_method() {
    for a in [0.05, 0.5, 14.5, 99_999.5, 1e9, 1e15] {
        for x in [0.5 * a, 0.96 * a, 0.9995 * a, 0.999 * a, a, 999_999.0, 1_000_001.0] {
            // Γ*(x; a + 1) + a Γ*(x; a) = xᵃ eˣ, and γ(a + 1, x) = a γ(a, x) − xᵃ e^(−x).
            close_on(x * scaled_gamma_star(a + 1.0, x) + a * scaled_gamma_star(a, x), 1.0, 1.0, 1e-12);
            if x <= a {
                let left = a * scaled_lower_gamma(a, x);
                close_on(x * scaled_lower_gamma(a + 1.0, x) + 1.0, left, left, 1e-11);
            }
        }
    }
}

#[test]
fn arguments_outside_the_domain_give_nan() {
    for (a, x) in [(0.0, 1.0), (-1.0, 1.0), (1.0, -1.0), (f64::NAN, 1.0), (1.0, f64::NAN)] {
        assert!(gamma_star(a, x).is_nan() && lower_gamma(a, x).is_nan() && regularized_upper_gamma(a, x).is_nan());
    }
    assert_eq!((gamma_star(2.0, 0.0), lower_gamma(2.0, 0.0), regularized_upper_gamma(2.0, 0.0)), (0.0, 0.0, 1.0));
}

#[test]
fn tabulated_points_of_the_reference_laws() {
    close_on(normal_sf(Z_95), 0.025, 0.025, 1e-13);
    close_on(normal_quantile(0.975), Z_95, 1.0, 1e-9);
    close_on(chi_squared_sf(10.0, 18.307_038), 0.05, 0.05, 1e-6);
    close_on(2.0 * gamma_quantile(5.0, 0.05), 3.940_299, 1.0, 1e-6);
    close_on(kolmogorov_sf(1.358_1), 0.05, 0.05, 1e-4);
    close_on(kolmogorov_sf(0.827_574), 0.5, 0.5, 1e-5);
}

#[test]
fn vector_functions_match_the_standard_library_on_every_instruction_set() {
    for set in [InstructionSet::Scalar, InstructionSet::Avx2, InstructionSet::Avx512] {
        InstructionSet::limit(set);
        let arguments: Vec<f64> = (0..10_001).map(|k| -149.0 + 0.0837 * f64::from(k)).collect();
        let mut values = arguments.clone();
        exp_in_place(&mut values);
        values.iter().zip(&arguments).for_each(|(value, x)| close_on(*value, x.exp(), *value, 1e-15));
        close_on(sum_ln(&values), arguments.iter().sum(), 3e6, 1e-13);
        let wanted: Vec<f64> = values.iter().map(|value| value.ln()).collect();
        ln_in_place(&mut values);
        values.iter().zip(wanted).for_each(|(value, wanted)| close_on(*value, wanted, wanted, 1e-15));
        assert_eq!(sum_ln(&[1.0, -1.0, -1.0]), f64::NEG_INFINITY);
    }
    close_on(exp_pair::<false>(-1e-12).1, -(-1e-12f64).exp_m1(), 1e-12, 1e-15);
}

#[test]
fn the_ratio_of_variances_has_its_closed_forms() {
    for (below, f) in [(3.0, 0.4), (17.5, 2.0), (200.0, 9.0)] {
        let with_two_above = (1.0_f64 + 2.0 * f / below).powf(-below / 2.0);
        close_on(variance_ratio_sf(2.0, below, f), with_two_above, with_two_above, 1e-9);
        let squared_student = 2.0 * student_sf(below, f64::sqrt(f));
        close_on(variance_ratio_sf(1.0, below, f), squared_student, squared_student, 1e-9);
    }
}
