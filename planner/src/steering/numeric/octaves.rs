//! Values that belong to a power of two in time, each computed at its first use.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

/// The exponents of the durations that the engine can search.
pub(super) const OCTAVES: RangeInclusive<i32> = -64..=63;

/// The exponent of the greatest power of two that is at most `time`.
#[inline(always)]
pub(super) fn octave_of(time: f64) -> i32 {
    (time.to_bits() >> 52) as i32 - 1023
}

/// 2 to the power `octave`.
#[inline(always)]
pub(super) fn start_of(octave: i32) -> f64 {
    f64::from_bits(((octave + 1023) as u64) << 52)
}

#[derive(Debug)]
pub(super) struct Octaves<T>(OnceLock<Box<[OnceLock<Box<T>>]>>);

impl<T> Default for Octaves<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> Octaves<T> {
    /// The value for an octave among [`OCTAVES`].
    #[inline(always)]
    pub fn get(&self, octave: i32, compute: impl FnOnce() -> T) -> &T {
        let slots = self.0.get_or_init(|| OCTAVES.map(|_| OnceLock::new()).collect());
        slots[(octave - OCTAVES.start()) as usize].get_or_init(|| Box::new(compute()))
    }
}
