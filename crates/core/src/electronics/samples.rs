//! Dense waveforms, as the ADCs give them.

use crate::scratch::Scratch;
use crate::{Result, limits};

/// The real PMT ADC gives 0 to this.
pub const ADC_TOP: i16 = 4095;

/// Sensors × samples, in ADC counts.
#[derive(Debug, Default, PartialEq)]
pub struct Samples {
    /// How many samples each sensor has.
    pub length: usize,
    /// The samples of the first sensor, then those of the second, and so on.
    pub values: Scratch<i16>,
}

impl Samples {
    /// As yet without a sensor, but with room for these many.
    pub(super) fn with_room(sensors: usize, length: usize) -> Result<Self> {
        let size = limits::RAW_SAMPLES.check(sensors as f64 * length as f64)?;
        Ok(Self { length, values: Scratch::with_capacity(size) })
    }

    pub(super) fn zeros(sensors: usize, length: usize) -> Result<Self> {
        let mut samples = Self::with_room(sensors, length)?;
        samples.values.resize(sensors * length, 0);
        Ok(samples)
    }

    /// Adds a sensor, whose levels are held at the ends of int16.
    #[inline(always)]
    pub(super) fn push_held(&mut self, levels: &[i32]) {
        // `extend` may not be inlined, and would then miss the caller's vector instructions.
        let start = self.values.len();
        self.values.resize(start + levels.len(), 0);
        for (sample, &level) in self.values[start..].iter_mut().zip(levels) {
            *sample = level.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
        }
    }

    /// How many sensors there are.
    pub fn sensors(&self) -> usize {
        self.values.len().checked_div(self.length).unwrap_or(0)
    }

    /// One sensor's samples.
    pub fn row(&self, sensor: usize) -> &[i16] {
        &self.values[sensor * self.length..][..self.length]
    }

    /// One sensor's samples, to change.
    pub fn row_mut(&mut self, sensor: usize) -> &mut [i16] {
        &mut self.values[sensor * self.length..][..self.length]
    }

    /// How many samples are below 0 or above [`ADC_TOP`].
    pub fn outside_adc_span(&self) -> u64 {
        self.count(|value| value as u16 > ADC_TOP as u16)
    }

    /// How many samples are at an end of int16, where larger ones are held.
    pub fn held(&self) -> u64 {
        self.count(|value| (value == i16::MIN) | (value == i16::MAX))
    }

    fn count(&self, counts: impl Fn(i16) -> bool) -> u64 {
        // Sums of 16 bits stay in the samples' own vector lanes.
        let in_part = |part: &[i16]| part.iter().map(|&value| u16::from(counts(value))).sum::<u16>();
        self.values.chunks(1 << 15).map(|part| u64::from(in_part(part))).sum()
    }
}
