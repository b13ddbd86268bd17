//! nexus's tables as they have been since 2020, and what they were called before.

use super::borders::Numbering;
use crate::table::Kind::{self, Bool, Float, Signed, Text, Unsigned};

/// A table with rows for each event.
pub struct EventLayout {
    pub name: &'static str,
    pub fields: &'static [(&'static str, Kind)],
    pub id_column: &'static str,
    pub(super) numbering: Numbering,
    pub name_2018: &'static str,
    /// The column of `/MC/extents` with each event's last row.
    pub extent_2018: &'static str,
    pub renamed_since_2018: &'static [(&'static str, &'static str)],
}

pub const HITS: EventLayout = EventLayout {
    name: "hits",
    fields: &[
        ("event_id", Signed(8)),
        ("particle_id", Signed(8)),
        ("hit_id", Signed(8)),
        ("x", Float(4)),
        ("y", Float(4)),
        ("z", Float(4)),
        ("time", Float(4)),
        ("energy", Float(4)),
        ("label", Text(100)),
    ],
    id_column: "event_id",
    numbering: Numbering::Hits,
    name_2018: "hits",
    extent_2018: "last_hit",
    renamed_since_2018: &[
        ("hit_position[0]", "x"),
        ("hit_position[1]", "y"),
        ("hit_position[2]", "z"),
        ("hit_time", "time"),
        ("hit_energy", "energy"),
        ("particle_indx", "particle_id"),
        ("hit_indx", "hit_id"),
    ],
};

pub const PARTICLES: EventLayout = EventLayout {
    name: "particles",
    fields: &[
        ("event_id", Signed(8)),
        ("particle_id", Signed(8)),
        ("particle_name", Text(100)),
        ("primary", Bool),
        ("mother_id", Signed(4)),
        ("initial_x", Float(4)),
        ("initial_y", Float(4)),
        ("initial_z", Float(4)),
        ("initial_t", Float(4)),
        ("final_x", Float(4)),
        ("final_y", Float(4)),
        ("final_z", Float(4)),
        ("final_t", Float(4)),
        ("initial_volume", Text(100)),
        ("final_volume", Text(100)),
        ("initial_momentum_x", Float(4)),
        ("initial_momentum_y", Float(4)),
        ("initial_momentum_z", Float(4)),
        ("final_momentum_x", Float(4)),
        ("final_momentum_y", Float(4)),
        ("final_momentum_z", Float(4)),
        ("kin_energy", Float(4)),
        ("length", Float(4)),
        ("creator_proc", Text(100)),
        ("final_proc", Text(100)),
    ],
    id_column: "event_id",
    numbering: Numbering::Particles,
    name_2018: "particles",
    extent_2018: "last_particle",
    renamed_since_2018: &[
        ("particle_indx", "particle_id"),
        ("mother_indx", "mother_id"),
        ("initial_vertex[0]", "initial_x"),
        ("initial_vertex[1]", "initial_y"),
        ("initial_vertex[2]", "initial_z"),
        ("initial_vertex[3]", "initial_t"),
        ("final_vertex[0]", "final_x"),
        ("final_vertex[1]", "final_y"),
        ("final_vertex[2]", "final_z"),
        ("final_vertex[3]", "final_t"),
        ("momentum[0]", "initial_momentum_x"),
        ("momentum[1]", "initial_momentum_y"),
        ("momentum[2]", "initial_momentum_z"),
    ],
};

pub const SENSOR_RESPONSE: EventLayout = EventLayout {
    name: "sns_response",
    fields: &[
        ("event_id", Signed(8)),
        ("sensor_id", Unsigned(4)),
        ("time_bin", Unsigned(8)),
        ("charge", Unsigned(4)),
    ],
    id_column: "event_id",
    numbering: Numbering::Sensors,
    name_2018: "waveforms",
    extent_2018: "last_sns_data",
    renamed_since_2018: &[],
};

/// A table of a later stage, such as those of `/PMAPS`, whose rows carry a buffer's number.
pub(super) const BY_BUFFER: EventLayout = EventLayout {
    name: "",
    fields: &[],
    id_column: "event",
    numbering: Numbering::Sorted(&["peak", "npmt", "nsipm", "time"]),
    name_2018: "",
    extent_2018: "",
    renamed_since_2018: &[],
};

/// Hits come first wherever the three are listed.
pub const EVENT_LAYOUTS: [&EventLayout; 3] = [&HITS, &PARTICLES, &SENSOR_RESPONSE];

pub const SENSOR_POSITIONS: &[(&str, Kind)] = &[
    ("sensor_id", Unsigned(4)),
    ("sensor_name", Text(100)),
    ("x", Float(4)),
    ("y", Float(4)),
    ("z", Float(4)),
];

pub const CONFIGURATION: &[(&str, Kind)] = &[("param_key", Text(300)), ("param_value", Text(300))];

impl EventLayout {
    /// Whether a column holds names, which newer files store as codes into `/MC/string_map`.
    pub fn holds_names(&self, column: &str) -> bool {
        self.fields.iter().any(|&(name, kind)| name == column && matches!(kind, Text(_)))
    }
}
