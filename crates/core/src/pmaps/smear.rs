//! The first step: the PMTs measure their light.

use super::{CITY, Hypathia, PMT_DRAWS, Smeared};
use crate::buffer::Buffer;
use crate::random::Key;
use crate::response::{Draws, smear_all};
use crate::waveforms::Waveforms;
use crate::{Compute, Result, scratch};

impl Hypathia {
    /// Adds up each `pmt_wfs_rebin` bins of every PMT, and gives each sum n its measured charge,
    /// max(0, Normal(n, `pmt_pe_rms` × √n)). PMTs have no noise and no gain here.
    pub fn smear_pmts(&self, buffer: Buffer, seed: Key, compute: &Compute) -> Result<Smeared> {
        let key = buffer.key(seed).child(CITY);
        let Buffer { number, timestamp, pmt: counts, sipm, .. } = buffer;
        self.check_shapes([counts.sensors(), counts.bins], [sipm.sensors(), sipm.bins])?;

        let rebin = u32::try_from(self.settings.pmt_rebin).unwrap_or(u32::MAX);
        let mut pmt = Waveforms::dark(self.pmts.len(), counts.bins.div_ceil(rebin as usize));
        (pmt.bin, pmt.value) = (scratch::take(counts.bin.len()), scratch::take(counts.bin.len()));
        for (row, sensor) in self.pmts.iter().enumerate() {
            if !sensor.masked {
                let (bins, values) = (&counts.bin[counts.entries(row)], &counts.value[counts.entries(row)]);
                append_rebinned(&mut pmt, bins, values, rebin);
            }
            pmt.offsets[row + 1] = pmt.bin.len() as u32;
        }
        smear_all(
            &mut pmt.value,
            self.settings.pmt_spread,
            &mut Draws::new(key.child(PMT_DRAWS), compute.level),
        );
        scratch::give(counts.bin);
        scratch::give(counts.value);
        Ok(Smeared { number, timestamp, key, pmt, sipm })
    }
}

fn append_rebinned(pmt: &mut Waveforms<f64>, bins: &[u32], counts: &[u32], rebin: u32) {
    if rebin == 1 {
        pmt.bin.extend_from_slice(bins);
        pmt.value.extend(counts.iter().map(|&count| f64::from(count)));
        return;
    }
    let (mut filled, mut previous) = (pmt.bin.len(), u32::MAX);
    pmt.bin.resize(filled + bins.len(), 0);
    pmt.value.resize(filled + bins.len(), 0.0);
    for (&bin, &count) in bins.iter().zip(counts) {
        let sample = bin / rebin;
        filled += usize::from(sample != previous);
        pmt.bin[filled - 1] = sample;
        pmt.value[filled - 1] += f64::from(count);
        previous = sample;
    }
    pmt.bin.truncate(filled);
    pmt.value.truncate(filled);
}
