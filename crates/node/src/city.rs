//! A city for JavaScript. Each is made in a file of its own.

use crate::slot::Slot;
use detsim_cities::{City, Feed};
use napi_derive::napi;
use std::sync::Arc;

/// One kind of sensor's buffers.
#[napi(object)]
pub struct NativePlane {
    pub sensors: u32,
    pub samples: u32,
    /// Of a sample, in ns.
    pub width: f64,
}

#[napi]
pub struct NativeCity {
    pub(crate) city: Slot<Arc<dyn City>>,
    feed: Option<Feed>,
}

impl NativeCity {
    pub(crate) fn of(city: impl City + 'static) -> Self {
        Self { feed: city.feed(), city: Slot::new(Arc::new(city)) }
    }
}

#[napi]
impl NativeCity {
    /// The PMTs' and the SiPMs' waveforms that a city joined to this one gets.
    #[napi(getter, ts_return_type = "[NativePlane, NativePlane] | null")]
    pub fn feed(&self) -> Option<Vec<NativePlane>> {
        let plane = |(plane, width): (detsim_io::output::Plane, f64)| NativePlane {
            sensors: plane.sensors as u32,
            samples: plane.samples as u32,
            width,
        };
        self.feed.map(|feed| feed.planes.into_iter().zip(feed.widths).map(plane).collect())
    }

    #[napi]
    pub fn close(&self) {
        self.city.close();
    }
}
