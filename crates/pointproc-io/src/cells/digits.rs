//! Plain decimals, such as `1234.5678`, read eight bytes at a time.
//!
//! A general parser takes the digits singly once fewer than eight are left, and mispredicts where they end. That is
//! most of the time spent on a long column of numbers.

const POWERS: [u64; 20] = {
    let (mut powers, mut index) = ([1; 20], 1);
    while index < 20 {
        powers[index] = 10 * powers[index - 1];
        index += 1;
    }
    powers
};

/// One over each power, scaled to 64 bits and rounded down.
const RECIPROCALS: [u64; 20] = {
    let (mut all, mut index) = ([0; 20], 0);
    while index < 20 {
        all[index] = (((1u128 << (127 - POWERS[index].leading_zeros())) - 1) / POWERS[index] as u128) as u64;
        index += 1;
    }
    all
};

/// Appends the digits at the start of `text` to `value`, which wraps past 19 of them, and counts them.
#[inline(always)]
fn append(text: &[u8], value: &mut u64) -> Option<usize> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    for before in [0, 8, 16] {
        let word = u64::from_le_bytes(*text.get(before..)?.first_chunk()?) ^ (0x30 * EACH);
        // A byte above 9 gets its top bit set. A carry can only spoil the bytes after it.
        let count = ((word | word.wrapping_add(0x76 * EACH)) & (0x80 * EACH)).trailing_zeros() / 8;
        let singles = word.unbounded_shl(64 - 8 * count);
        let pairs = (singles.wrapping_mul(1 + (10 << 8)) >> 8) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs.wrapping_mul(1 + (100 << 16)) >> 16) & 0x0000_ffff_0000_ffff;
        *value = value.wrapping_mul(POWERS[count as usize]).wrapping_add(fours.wrapping_mul(1 + (10_000 << 32)) >> 32);
        if count < 8 {
            return Some(before + count as usize);
        }
    }
    None
}

/// `top` over ten to the `places`, correctly rounded, for positive numbers below 2⁶⁰.
#[inline(always)]
fn quotient(top: u64, places: usize) -> f64 {
    let bottom = POWERS[places];
    // The whole quotient gets 61 or 62 bits, of which the last says whether anything remains.
    let shift = 61 + top.leading_zeros() - bottom.leading_zeros();
    // The product falls short by at most 1, and costs far less than a division.
    let near = ((u128::from(top << top.leading_zeros()) * u128::from(RECIPROCALS[places])) >> 66) as u64;
    let rest = top.unbounded_shl(shift).wrapping_sub(near.wrapping_mul(bottom));
    let whole = near + u64::from(rest >= bottom);
    let sticky = u64::from(rest != 0 && rest != bottom);
    (whole | sticky) as i64 as f64 * f64::from_bits(u64::from(1023 - shift) << 52)
}

/// The unsigned decimal of up to 18 digits at the start of `text`, and its length. An exponent is not looked for.
///
/// It gives up on anything else, and near the end of `text`.
#[inline(always)]
pub(crate) fn plain_decimal(text: &[u8]) -> Option<(f64, usize)> {
    let mut value = 0;
    let whole = append(text, &mut value)?;
    let point = usize::from(text[whole] == b'.');
    let places = if point == 1 { append(&text[whole + 1..], &mut value)? } else { 0 };
    (whole + places <= 18 && value > 0).then(|| (quotient(value, places), whole + point + places))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::plain_decimal;

    fn read(number: &str, after: u8) -> Option<(f64, usize)> {
        plain_decimal(&[number.as_bytes(), &[after], b"12345678"].concat())
    }

    #[test]
    fn halfway_cases_round_to_even() {
        for number in ["9007199254740993", "9007199254740995", "9007199254740993.01", "4503599627370496.5", "0.1"] {
            assert_eq!(read(number, b'\n'), Some((number.parse().unwrap(), number.len())), "{number}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(0), ..ProptestConfig::default() })]

        #[test]
        fn agrees_with_the_standard_parser(number in r"[0-9]{0,20}(\.[0-9]{0,20})?", after in prop_oneof![0..b'.', Just(b'/'), b':'..]) {
            let short = number.bytes().filter(u8::is_ascii_digit).count() <= 18;
            let expected = number.parse().ok().filter(|&value: &f64| short && value > 0.0);
            prop_assert_eq!(read(&number, after), expected.map(|value| (value, number.len())));
        }
    }
}
