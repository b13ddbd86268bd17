//! A time axis with its dark stretches cut out, so that dense arrays stay small in a 10 ms window.

/// Maps each bin of a lit page to a slot. Slots keep the order of bins, and neighbours stay neighbours.
pub struct LitBins<const PAGE: usize> {
    first_page: usize,
    first_slots: Vec<u32>,
    lit_pages: Vec<u32>,
}

impl<const PAGE: usize> LitBins<PAGE> {
    /// Lights each anchor with `before` bins before it and `after` bins after it, within `0..bins`.
    /// `span` holds every anchor; there is none without anchors.
    pub fn around(
        anchors: impl Iterator<Item = u32>,
        span: Option<std::ops::RangeInclusive<u32>>,
        [before, after]: [usize; 2],
        bins: usize,
    ) -> Self {
        let Some((low, high)) = span.map(|span| span.into_inner()) else {
            return Self { first_page: 0, first_slots: Vec::new(), lit_pages: Vec::new() };
        };
        let first_page = (low as usize).saturating_sub(before) / PAGE;
        let pages = (high as usize + after).min(bins - 1) / PAGE + 1 - first_page;
        let mut anchored = vec![false; pages];
        for bin in anchors {
            anchored[bin as usize / PAGE - first_page] = true;
        }

        let mut first_slots = vec![0; pages];
        let mut lit_pages = Vec::with_capacity(pages.min(1 << 12));
        let mut next = 0;
        for anchor in (0..pages).filter(|&page| anchored[page]) {
            let from = anchor.saturating_sub(before.div_ceil(PAGE)).max(next);
            next = (anchor + after.div_ceil(PAGE) + 1).min(pages);
            for (page, slot) in (from..next).zip(&mut first_slots[from..next]) {
                *slot = (lit_pages.len() * PAGE) as u32;
                lit_pages.push((first_page + page) as u32);
            }
        }
        Self { first_page, first_slots, lit_pages }
    }

    pub fn slots(&self) -> usize {
        self.lit_pages.len() * PAGE
    }

    /// The slot of a lit bin.
    #[inline]
    pub fn slot(&self, bin: u32) -> u32 {
        self.first_slots[bin as usize / PAGE - self.first_page] + bin % PAGE as u32
    }

    pub fn page_starts(&self) -> impl Iterator<Item = u32> + '_ {
        self.lit_pages.iter().map(|&page| page * PAGE as u32)
    }

    /// The bin of each slot. The last page may reach past the window.
    pub fn bins(&self) -> impl Iterator<Item = u32> + '_ {
        self.page_starts().flat_map(|start| start..start + PAGE as u32)
    }
}
