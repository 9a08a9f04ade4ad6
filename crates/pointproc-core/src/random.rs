use rand::SeedableRng;

/// The random generator used throughout. Its output is the same on every platform.
pub type Stream = rand::rngs::Xoshiro256PlusPlus;

/// A seed for part `index` of a job seeded with `seed`. Calls can be nested.
///
/// It is mix(mix(`seed` + 0x9e3779b97f4a7c15) + `index`) modulo 2⁶⁴, where mix is the finaliser of SplitMix64 (Steele,
/// Lea and Flood 2014). That is one-to-one, so no two parts of a job share a seed.
///
/// ```
/// use std::collections::HashSet;
///
/// let seeds: HashSet<u64> = (0..1000).map(|index| pointproc_core::subseed(7, index)).collect();
/// assert_eq!(seeds.len(), 1000);
/// ```
pub fn subseed(seed: u64, index: u64) -> u64 {
    // The finaliser of SplitMix64 (Steele, Lea and Flood 2014).
    let mix = |z: u64| {
        let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    };
    mix(mix(seed.wrapping_add(0x9e37_79b9_7f4a_7c15)).wrapping_add(index))
}

/// The stream for part `index` of a job, seeded with its [`subseed`]. A stream for each part, not each thread, keeps
/// results the same at any thread count.
///
/// ```
/// use pointproc_core::stream;
///
/// let on_another_thread = std::thread::spawn(|| stream(7, 1)).join().unwrap();
/// assert_eq!(on_another_thread, stream(7, 1));
/// assert_ne!(on_another_thread, stream(7, 2));
/// ```
pub fn stream(seed: u64, index: u64) -> Stream {
    Stream::seed_from_u64(subseed(seed, index))
}
