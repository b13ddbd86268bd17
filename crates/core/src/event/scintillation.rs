//! S1: the prompt light of the hits, drawn photoelectron by photoelectron.

use crate::hits::Hit;
use crate::random::{Key, Stream};
use crate::tables::S1Table;
use crate::waveforms::{Counts, Photoelectron};
use crate::{Result, limits};

const FAST_DECAY: f64 = 4.5;
const SLOW_DECAY: f64 = 100.0;
/// The density is 0.1 exp(−t / fast) + 0.9 exp(−t / slow), so each part's area has its decay time in it.
const FAST_SHARE: f64 = 0.1 * FAST_DECAY / (0.1 * FAST_DECAY + 0.9 * SLOW_DECAY);
const FOLLOWED_FOR: f64 = 2000.0;

fn emission_delay(stream: &mut Stream) -> f64 {
    let decay = if stream.uniform() < FAST_SHARE { FAST_DECAY } else { SLOW_DECAY };
    decay * stream.exponential()
}

/// The counts in `bins` bins from time 0, and the number of photons made.
pub fn sample_s1(
    hits: &[Hit],
    table: &S1Table,
    ws: f64,
    width: f64,
    bins: usize,
    key: Key,
) -> Result<(Counts, u64)> {
    let lit: Vec<_> = hits.iter().map(|hit| (hit, table.row(hit.x, hit.y, hit.z))).collect();
    let expected = lit.iter().filter_map(|(hit, row)| Some(hit.energy / ws * row.as_ref()?.total()));
    let expected = limits::S1_PHOTOELECTRONS.check(expected.sum())?;

    let mut stream = key.stream();
    let (mut drawn, mut all_photons) = (Vec::with_capacity(expected + expected / 8 + 32), 0u64);
    for (hit, row) in lit {
        let photons = stream.poisson(hit.energy / ws);
        all_photons = all_photons.saturating_add(photons);
        let Some(row) = row else { continue };
        let first_bin = (hit.time / width).floor();
        for _ in 0..stream.poisson(photons as f64 * row.total()) {
            let delay = emission_delay(&mut stream);
            let (sensor, bin) = (row.draw_sensor(&mut stream), first_bin + (delay / width).floor());
            if delay < FOLLOWED_FOR && bin < bins as f64 {
                drawn.push(Photoelectron { sensor, bin: bin as u32 });
            }
        }
    }
    Ok((Counts::from_photoelectrons(drawn, table.sensors(), bins), all_photons))
}
