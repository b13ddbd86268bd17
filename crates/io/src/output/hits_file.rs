//! A file of hits and particles, laid out as nexus writes it.

use crate::Result;
use crate::codec::Compression;
use crate::h5::{self, TableWriter};
use crate::input::layout::{CONFIGURATION, HITS, PARTICLES, SENSOR_POSITIONS, SENSOR_RESPONSE};
use crate::table::{Table, fields};
use hdf5::File;

pub struct HitsWriter {
    hits: TableWriter,
    particles: TableWriter,
    file: File,
}

impl HitsWriter {
    pub fn create(path: &str, configuration: &Table) -> Result<Self> {
        let file = h5::create(path)?;
        let group = h5::create_group(&file, "MC")?;
        let table = |name, list| TableWriter::create(&group, name, fields(list), Compression::Zlib(4));
        let mut settings = table("configuration", CONFIGURATION)?;
        settings.append(configuration)?;
        settings.finish()?;
        table("sns_positions", SENSOR_POSITIONS)?.finish()?;
        table(SENSOR_RESPONSE.name, SENSOR_RESPONSE.fields)?.finish()?;
        Ok(Self {
            hits: table(HITS.name, HITS.fields)?,
            particles: table(PARTICLES.name, PARTICLES.fields)?,
            file,
        })
    }

    pub fn append(&mut self, hits: &Table, particles: &Table) -> Result<()> {
        self.hits.append(hits)?;
        self.particles.append(particles)
    }

    pub fn finish(self) -> Result<()> {
        self.hits.finish()?;
        self.particles.finish()?;
        h5::close(self.file)
    }
}
