//! Parts the rows of neighbouring events that have the same id. Nothing in a file marks that border, so it is
//! told from the order in which nexus writes an event's rows.

use super::mc_file::FIRST_SIPM_ID;
use crate::Result;
use crate::table::{Table, Values};
use std::collections::HashMap;
use std::ops::Range;

/// How the rows of one event follow each other.
#[derive(Clone, Copy)]
pub enum Numbering {
    /// Each particle's hits in a volume are numbered upwards.
    Hits,
    /// Geant4 follows the last primary first, and ends with primary 1 and its descendants.
    Particles,
    /// All sensors of one kind come before those of the other.
    Sensors,
    /// They are sorted by those of these columns that they have.
    Sorted(&'static [&'static str]),
}

/// What is known of the events that some rows hold.
pub(super) struct Neighbours {
    /// The most borders that there can be.
    pub most: usize,
    /// Whether each of the events must have hits.
    pub all_have_hits: bool,
    /// For hits: each event's particles, if the file has them.
    pub particles: Vec<Table>,
}

/// Those of the columns that the table has, with texts as their codes.
fn numbers(table: &Table, names: &[&str]) -> Result<Vec<Vec<f64>>> {
    let columns = names.iter().filter_map(|name| table.find(name));
    columns
        .map(|column| match &column.values {
            Values::Texts(texts) => Ok(texts.codes.iter().map(|&code| code.into()).collect()),
            _ => Ok(column.floats()?.into_owned()),
        })
        .collect()
}

fn column(table: &Table, name: &str) -> Result<Vec<f64>> {
    Ok(numbers(table, &[name])?.pop().unwrap_or_else(|| vec![0.0; table.rows()]))
}

fn cells(columns: &[Vec<f64>], row: usize) -> impl Iterator<Item = f64> {
    columns.iter().map(move |column| column[row])
}

fn distance(from: impl Iterator<Item = f64>, to: impl Iterator<Item = f64>) -> f64 {
    from.zip(to).map(|(from, to)| (from - to) * (from - to)).sum::<f64>().sqrt()
}

/// The rows at which later events begin, and whether those are more than a guess.
pub(super) fn borders(table: &Table, numbering: Numbering, known: &Neighbours) -> Result<(Vec<usize>, bool)> {
    let later_rows = 1..table.rows();
    let (found, certain) = match numbering {
        Numbering::Hits => among_hits(table, known)?,
        Numbering::Particles => among_particles(table)?,
        Numbering::Sensors => {
            let ids = column(table, "sensor_id")?;
            let is_like_first =
                |row: usize| (ids[row] < FIRST_SIPM_ID as f64) == (ids[0] < FIRST_SIPM_ID as f64);
            (later_rows.filter(|&row| is_like_first(row) && !is_like_first(row - 1)).collect(), true)
        }
        Numbering::Sorted(names) => {
            let columns = numbers(table, names)?;
            (later_rows.filter(|&row| cells(&columns, row).lt(cells(&columns, row - 1))).collect(), true)
        }
    };
    // With too many, the rows are in some other order, which says nothing.
    Ok(if found.len() > known.most { (Vec::new(), false) } else { (found, certain) })
}

fn among_particles(table: &Table) -> Result<(Vec<usize>, bool)> {
    let (ids, is_primary) = (column(table, "particle_id")?, column(table, "primary")?);
    let primaries: Vec<usize> = (0..table.rows()).filter(|&row| is_primary[row] != 0.0).collect();
    let ends_with_one = primaries.last().is_some_and(|&row| ids[row] == 1.0);
    if ends_with_one && ids[0] != 1.0 {
        return Ok((
            primaries.windows(2).filter(|pair| ids[pair[0]] == 1.0).map(|pair| pair[1]).collect(),
            true,
        ));
    }
    // Other generators count upwards. Primaries 1, 2, 1 could be in either order.
    let certain = !ends_with_one || primaries.iter().all(|&row| ids[row] == 1.0);
    Ok(((1..table.rows()).filter(|&row| ids[row] == ids[0]).collect(), certain))
}

struct Hits {
    particle: Vec<f64>,
    number: Vec<f64>,
    /// The particle and the volume.
    group: Vec<Vec<f64>>,
    place: Vec<Vec<f64>>,
}

fn among_hits(table: &Table, known: &Neighbours) -> Result<(Vec<usize>, bool)> {
    let hits = Hits {
        particle: column(table, "particle_id")?,
        number: column(table, "hit_id")?,
        group: numbers(table, &["particle_id", "label"])?,
        place: numbers(table, &["x", "y", "z"])?,
    };
    let (mut found, mut certain, mut start) = (Vec::new(), true, 0);
    while found.len() < known.most {
        // The border lies between two hits that cannot be of one event.
        let (choices, end) = match hits.first_clash(start) {
            Some((earlier, later)) => (earlier + 1..later + 1, later),
            None if known.all_have_hits => (start + 1..table.rows(), table.rows()),
            None => break,
        };
        let by_particles = match known.particles.get(found.len()..found.len() + 2) {
            Some([this, next]) => hits.border_by_particles(start..end, [this, next])?,
            _ => None,
        };
        let Some((border, sure)) =
            by_particles.map(|row| (row, true)).or_else(|| hits.border_by_jump(start, choices))
        else {
            return Ok((found, false));
        };
        found.push(border);
        (start, certain) = (border, certain && sure);
    }
    Ok((found, certain))
}

impl Hits {
    /// The first hit from `start` on whose number is not above an earlier one's of its group, after that one.
    fn first_clash(&self, start: usize) -> Option<(usize, usize)> {
        let mut latest = HashMap::new();
        (start..self.number.len()).find_map(|row| {
            let key: Vec<u64> = cells(&self.group, row).map(f64::to_bits).collect();
            Some((latest.insert(key, row).filter(|&earlier| self.number[earlier] >= self.number[row])?, row))
        })
    }

    /// A particle's hits lead up to where it ends, so the border is where the next event's particles begin to
    /// fit better. It is at the end of `rows` at the latest.
    fn border_by_particles(&self, rows: Range<usize>, events: [&Table; 2]) -> Result<Option<usize>> {
        let mut fits = [Vec::new(), Vec::new()];
        let tracks: Vec<&[f64]> = self.particle[rows.clone()].chunk_by(|a, b| a == b).collect();
        for (particles, fits) in events.into_iter().zip(&mut fits) {
            let ends = numbers(particles, &["final_x", "final_y", "final_z"])?;
            if particles.rows() == 0 || ends.len() < 3 || ends.iter().flatten().any(|end| !end.is_finite()) {
                return Ok(None);
            }
            let row_of: HashMap<u64, usize> =
                column(particles, "particle_id")?.into_iter().map(f64::to_bits).zip(0..).collect();
            // From 1 for a track that ends with its particle down to 0, so that a third event counts for little.
            let mut last = rows.start;
            fits.extend(tracks.iter().map(|track| {
                last += track.len();
                let to_end = |&particle| distance(cells(&self.place, last - 1), cells(&ends, particle));
                row_of.get(&track[0].to_bits()).map_or(0.0, |particle| 1.0 / (1.0 + to_end(particle)))
            }));
        }
        let (mut best, mut row, mut excess) = (None, rows.start, 0.0);
        for ((track, here), next) in tracks.iter().zip(&fits[0]).zip(&fits[1]) {
            (row, excess) = (row + track.len(), excess + next - here);
            if row < self.number.len() && best.is_none_or(|(_, least)| excess <= least) {
                best = Some((row, excess));
            }
        }
        Ok(best.map(|(row, _)| row))
    }

    /// Without particles: an event begins with a hit 0. It is particle 1's if the event before began with that,
    /// and otherwise the one that lies farthest from the hit before it.
    fn border_by_jump(&self, start: usize, choices: Range<usize>) -> Option<(usize, bool)> {
        let mut choices: Vec<usize> = choices.collect();
        let is_first = |row: usize| self.particle[row] == 1.0 && self.particle[start] == 1.0;
        for narrows in [&(|row: usize| self.number[row] <= 0.0) as &dyn Fn(usize) -> bool, &is_first] {
            if choices.iter().any(|&row| narrows(row)) {
                choices.retain(|&row| narrows(row));
            }
        }
        let jump = |row: usize| distance(cells(&self.place, row - 1), cells(&self.place, row));
        choices.iter().max_by(|&&a, &&b| jump(a).total_cmp(&jump(b))).map(|&row| (row, choices.len() == 1))
    }
}
