//! Vectors that a thread uses again, event after event.
//!
//! The system takes a large vector's pages back when it is freed, and the next one faults them in anew.
//! Here each thread keeps its spare vectors, up to [`KEPT_BYTES`]. A vector in use belongs to its user alone,
//! so a thread that waits inside rayon may take up other jobs, and any thread may give the vector back.
//!
//! ```
//! use detsim_core::scratch::Scratch;
//!
//! let first = Scratch::filled(100_000, 1.5);
//! let place = first.as_ptr();
//! drop(first);
//!
//! let mut second = Scratch::with_capacity(90_000);
//! second.push(2.5);
//! assert_eq!((second.as_ptr(), &second[..]), (place, &[2.5][..]));
//! ```

use std::any::Any;
use std::cell::RefCell;
use std::ops::{Deref, DerefMut, Range};

/// The most that one thread keeps. The vectors unused for longest go first.
pub const KEPT_BYTES: usize = 32 << 20;
const KEPT_VECTORS: usize = 256;
/// The allocator itself is quick for anything smaller.
const SMALLEST_BYTES: usize = 1 << 14;

struct Spare {
    vector: Box<dyn Any>,
    bytes: usize,
}

#[derive(Default)]
struct Spares {
    /// The oldest first.
    kept: Vec<Spare>,
    /// Vectors taken and not yet given back. A thread that only ever gets other threads' vectors keeps none.
    owed: usize,
}

thread_local! {
    static SPARES: RefCell<Spares> = RefCell::default();
}

impl Spares {
    fn bytes(&self) -> usize {
        self.kept.iter().map(|spare| spare.bytes).sum()
    }

    /// Removes the spare of this type and range of sizes that is nearest to `bytes`.
    fn nearest<T: 'static>(&mut self, bytes: usize, sizes: Range<usize>) -> Option<Vec<T>> {
        let fits = |spare: &Spare| sizes.contains(&spare.bytes) && spare.vector.is::<Vec<T>>();
        let fitting = self.kept.iter().enumerate().rev().filter(|(_, spare)| fits(spare));
        let (nearest, _) = fitting.min_by_key(|(_, spare)| spare.bytes.abs_diff(bytes))?;
        self.kept.remove(nearest).vector.downcast().ok().map(|vector| *vector)
    }
}

/// An empty vector with room for at least `capacity` items. Hand it to [`give`] afterwards, or use [`Scratch`].
pub fn take<T: 'static>(capacity: usize) -> Vec<T> {
    let bytes = capacity.saturating_mul(size_of::<T>());
    if !(SMALLEST_BYTES..=KEPT_BYTES).contains(&bytes) {
        return Vec::with_capacity(capacity);
    }
    SPARES.with_borrow_mut(|spares| {
        spares.owed += 1;
        // A far larger vector stays for a use of its own size.
        spares.nearest(bytes, bytes..4 * bytes).unwrap_or_else(|| {
            // The new vector replaces one that has proved too small, so that the spares do not pile up.
            drop(spares.nearest::<T>(bytes, bytes / 2..bytes));
            // Events differ in size, so the next one should fit too. Room that is never written takes no memory.
            Vec::with_capacity(capacity + capacity / 4)
        })
    })
}

/// Keeps a vector's memory for a later [`take`] on this thread.
pub fn give<T: 'static>(mut vector: Vec<T>) {
    vector.clear();
    let bytes = vector.capacity() * size_of::<T>();
    if !(SMALLEST_BYTES..=KEPT_BYTES).contains(&bytes) {
        return;
    }
    // A thread that is ending has no spares any more, and the vector is simply freed.
    let _ = SPARES.try_with(|spares| {
        let mut spares = spares.borrow_mut();
        let Some(owed) = spares.owed.checked_sub(1) else { return };
        spares.owed = owed;
        spares.kept.push(Spare { vector: Box::new(vector), bytes });
        while spares.bytes() > KEPT_BYTES || spares.kept.len() > KEPT_VECTORS {
            spares.kept.remove(0);
        }
    });
}

/// The bytes that this thread keeps at present.
pub fn kept_bytes() -> usize {
    SPARES.with_borrow(Spares::bytes)
}

/// A `Vec` that comes from [`take`], and goes to [`give`] when it is dropped.
#[derive(Debug, PartialEq)]
pub struct Scratch<T: 'static>(Vec<T>);

impl<T> Scratch<T> {
    /// Empty. Ask for all the room that you will need: a vector that grows is allocated afresh.
    pub fn with_capacity(capacity: usize) -> Self {
        Self(take(capacity))
    }

    /// Like `vec![value; len]`.
    pub fn filled(len: usize, value: T) -> Self
    where
        T: Clone,
    {
        let mut scratch = Self::with_capacity(len);
        scratch.resize(len, value);
        scratch
    }

    /// Keeps the vector for good.
    pub fn into_vec(mut self) -> Vec<T> {
        std::mem::take(&mut self.0)
    }
}

impl<T> Default for Scratch<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> From<Vec<T>> for Scratch<T> {
    fn from(vector: Vec<T>) -> Self {
        Self(vector)
    }
}

impl<T> FromIterator<T> for Scratch<T> {
    /// Takes room for the iterator's upper bound, if it has one.
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let items = items.into_iter();
        let (least, most) = items.size_hint();
        let mut scratch = Self::with_capacity(most.unwrap_or(least));
        scratch.extend(items);
        scratch
    }
}

impl<T> Deref for Scratch<T> {
    type Target = Vec<T>;

    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T> DerefMut for Scratch<T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

impl<T> Drop for Scratch<T> {
    fn drop(&mut self) {
        give(std::mem::take(&mut self.0));
    }
}
