//! What a repair does to a unit's virtual age.

/// The wear of which a repair leaves the share q.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Repair {
    /// That since the repair before: Kijima's model I.
    LastGap,
    /// All of it: Kijima's model II.
    WholeAge,
}

impl Repair {
    /// The name of its family.
    pub const fn name(self) -> &'static str {
        match self {
            Self::LastGap => "kijima1",
            Self::WholeAge => "kijima2",
        }
    }

    /// The virtual age after a repair, from that after the one before. Each comes with its first two derivatives in q.
    #[inline]
    pub(super) fn after(self, [age, slope, bend]: [f64; 3], gap: f64, q: f64) -> [f64; 3] {
        match self {
            Self::LastGap => [age + q * gap, slope + gap, 0.0],
            Self::WholeAge => [q * (age + gap), age + gap + q * slope, 2.0 * slope + q * bend],
        }
    }
}
