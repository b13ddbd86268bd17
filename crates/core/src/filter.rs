//! The tests that stop an event or a buffer, under IC's names.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    ActiveHits,
    DarkEvents,
    DetectedEvents,
    Signal,
    S12Indices,
    EmptyPmap,
    Trigger,
}

/// What passed, or the filter that stopped it.
pub type Filtered<T> = Result<T, Filter>;

impl Filter {
    pub const ALL: [Self; 7] = [
        Self::ActiveHits,
        Self::DarkEvents,
        Self::DetectedEvents,
        Self::Signal,
        Self::S12Indices,
        Self::EmptyPmap,
        Self::Trigger,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::ActiveHits => "active_hits",
            Self::DarkEvents => "dark_events",
            Self::DetectedEvents => "detected_events",
            Self::Signal => "signal",
            Self::S12Indices => "s12_indices",
            Self::EmptyPmap => "empty_pmap",
            Self::Trigger => "trigger",
        }
    }
}
