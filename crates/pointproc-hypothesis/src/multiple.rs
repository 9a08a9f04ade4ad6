/// The adjusted p-values of Benjamini and Hochberg (1995). Rejecting those at or below a level keeps the false
/// discovery rate below it, for tests that are independent or positively dependent.
///
/// ```
/// let adjusted = pointproc_hypothesis::benjamini_hochberg(&[0.01, 0.5, 0.02, 0.9]);
/// assert_eq!(adjusted, [0.04, 0.5 * 4.0 / 3.0, 0.04, 0.9]);
/// ```
pub fn benjamini_hochberg(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut adjusted, mut lowest) = (vec![1.0; order.len()], 1f64);
    for (rank, &index) in order.iter().enumerate().rev() {
        lowest = lowest.min(p_values[index] * order.len() as f64 / (rank + 1) as f64);
        adjusted[index] = lowest;
    }
    adjusted
}
