//! diomira's file. A chunk holds whole waveforms of a few sensors; chunks of zeros are left out.

use super::Plane;
use super::layout::{ArrayLayout, ArrayRow, Packed, Piece};
use crate::codec::Compression;
use detsim_core::electronics::{RawBuffer, Samples};

const NODES: [&str; 3] = ["RD/pmtrwf", "RD/pmtblr", "RD/sipmrwf"];
const CHUNK_SAMPLES: usize = 1 << 17;

/// Shares the sensors evenly, so that little of the last chunk is padding.
fn sensors_per_chunk(Plane { sensors, samples }: Plane) -> usize {
    let most = (CHUNK_SAMPLES / samples.max(1)).max(1);
    sensors.div_ceil(sensors.div_ceil(most).max(1)).max(1)
}

/// The arrays of `/RD`, for raw waveforms of these shapes.
pub fn raw_arrays(pmt: Plane, sipm: Plane) -> Vec<ArrayLayout> {
    let array = |(path, plane): (&'static str, Plane)| ArrayLayout {
        path,
        row_shape: vec![plane.sensors, plane.samples],
        chunk_shape: vec![sensors_per_chunk(plane), plane.samples],
    };
    NODES.into_iter().zip([pmt, pmt, sipm]).map(array).collect()
}

/// The buffers' rows of the arrays of [`raw_arrays`].
pub fn pack_raw(buffers: &[RawBuffer], compression: Compression) -> Packed {
    let rows_of = |buffer: &RawBuffer| {
        let chunks =
            [&buffer.pmt, &buffer.ideal, &buffer.sipm].map(|samples| chunks_of(samples, compression));
        NODES.into_iter().zip(chunks).map(|(path, chunks)| ArrayRow { path, chunks })
    };
    Packed {
        buffers: buffers.iter().map(|buffer| (buffer.number, buffer.timestamp)).collect(),
        array_rows: buffers.iter().flat_map(rows_of).collect(),
        ..Packed::default()
    }
}

fn chunks_of(samples: &Samples, compression: Compression) -> Vec<([usize; 2], Piece)> {
    let sensors = sensors_per_chunk(Plane { sensors: samples.sensors(), samples: samples.length });
    let size = sensors * samples.length;
    let is_lit =
        |part: &[i16]| part.chunks(256).any(|part| part.iter().fold(0, |bits, sample| bits | sample) != 0);
    let compress = |part: &[i16]| match size - part.len() {
        0 => compression.compress_samples(part),
        missing => compression.compress_samples(&[part, &vec![0; missing]].concat()),
    };
    let lit = samples.values.chunks(size).enumerate().filter(|(_, part)| is_lit(part));
    lit.map(|(at, part)| ([at * sensors, 0], Piece::Stored(compress(part)))).collect()
}
