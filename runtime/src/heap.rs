//! The generations, and when to collect them.
//!
//! Invariant: between collections the nursery is filled up to its limit, and then by at most its
//! reserve. Whatever survives one collection is old.

use crate::collect::{EXPANSION, Frontier};
use crate::data::{Boxed, Owners};
use crate::nursery::NurserySize;
use crate::space::{OutOfMemory, Space};
use crate::weak::WeakMap;
use crate::word::{OBJECT, WORD, Word};

/// The old generation is collected when it has grown by this factor, and to at least this size.
const GROWTH: usize = 2;
const LEAST_OLD_BYTES: usize = 8 << 20;
/// Dead data are freed after at most so many bytes, while the allocator can reuse them warm.
const YOUNG_DATA_BYTES: usize = 512 << 10;
/// The words that a major collection scans between two chances to pause. Each may copy a block.
const SLICE: usize = 1 << 10;

pub(crate) struct Heap {
    /// The next free word of the nursery.
    pub(crate) top: *mut Word,
    nursery: Space,
    size: NurserySize,
    old: Space,
    old_top: *mut Word,
    /// The last old space, kept for the next collection, because fresh pages are slow.
    spare: Space,
    young_data: Owners,
    old_data: Owners,
    pub(crate) weak: WeakMap,
    /// A major collection that is under way, with the space that it copies to.
    unfinished: Option<(Space, Frontier)>,
    /// The size of the old generation at which it is collected.
    due: usize,
    pub(crate) limit: usize,
    pub(crate) minor: u64,
    pub(crate) major: u64,
}

impl Heap {
    pub(crate) fn new(nursery_words: usize, reserve: usize) -> Result<Self, OutOfMemory> {
        let size = NurserySize::new(nursery_words);
        let nursery = Space::new(size.most() + reserve)?;
        Ok(Self {
            top: nursery.start,
            weak: WeakMap::new(nursery.extent()),
            nursery,
            size,
            old: Space::EMPTY,
            old_top: Space::EMPTY.start,
            spare: Space::EMPTY,
            young_data: Owners::default(),
            old_data: Owners::default(),
            unfinished: None,
            due: 0,
            limit: usize::MAX,
            minor: 0,
            major: 0,
        })
    }

    /// Frees everything. No word that pointed into the heap is live after this.
    pub(crate) fn clear(&mut self) {
        for owners in [&mut self.young_data, &mut self.old_data] {
            // SAFETY: the spaces are released only below.
            unsafe { owners.free() };
        }
        self.size.reset();
        (self.weak, self.unfinished) = (WeakMap::new(self.nursery.extent()), None);
        (self.old, self.old_top, self.top) = (Space::EMPTY, Space::EMPTY.start, self.nursery.start);
        (self.spare, self.due, self.minor, self.major) = (Space::EMPTY, 0, 0, 0);
    }

    /// # Safety
    /// The reserve has room for `words`, and the caller fills them.
    #[inline]
    pub(crate) unsafe fn allocate(&mut self, words: usize) -> *mut Word {
        debug_assert!(self.nursery.used(self.top) + words <= self.nursery.words);
        let start = self.top;
        // SAFETY: the reserve has room.
        self.top = unsafe { start.add(words) };
        start
    }

    /// # Safety
    /// The reserve has room for two words.
    pub(crate) unsafe fn allocate_datum(&mut self, datum: Boxed) -> Word {
        let datum = Box::into_raw(Box::new(datum));
        // SAFETY: the caller has made room, and the datum was just allocated.
        unsafe {
            let object = self.allocate(2);
            object.cast::<[Word; 2]>().write(Boxed::object(datum));
            self.young_data.add(Word::pointer(object, OBJECT), &*datum);
            Word::pointer(object, OBJECT)
        }
    }

    /// The address that [`top`](Self::top) passes when the nursery is full.
    pub(crate) fn nursery_end(&self) -> usize {
        self.nursery.start.addr() + self.size.words * WORD
    }

    #[inline]
    pub(crate) fn has_data(&self) -> bool {
        self.young_data.bytes + self.old_data.bytes > 0
    }

    pub(crate) fn is_full(&self) -> bool {
        self.nursery.used(self.top) > self.size.words
            || self.young_data.bytes > YOUNG_DATA_BYTES
            || self.is_collecting()
    }

    #[inline]
    pub(crate) fn is_collecting(&self) -> bool {
        self.unfinished.is_some()
    }

    /// Gives an empty nursery a reserve of at least so many words.
    pub(crate) fn widen(&mut self, reserve: usize) -> Result<(), OutOfMemory> {
        assert!(self.top == self.nursery.start && !self.is_collecting());
        self.nursery = Space::new(self.size.most() + reserve)?;
        self.top = self.nursery.start;
        self.weak.nursery = self.nursery.extent();
        Ok(())
    }

    pub(crate) fn reserve(&self) -> usize {
        self.nursery.words - self.size.most()
    }

    /// The bytes in use, garbage included.
    pub(crate) fn bytes(&self) -> usize {
        self.old_bytes() + self.nursery.used(self.top) * WORD + self.young_data.bytes
    }

    fn old_bytes(&self) -> usize {
        self.old.used(self.old_top) * WORD + self.old_data.bytes
    }

    /// The most that the next full collection could need: it holds the old objects twice.
    pub(crate) fn demand(&self) -> usize {
        self.old_bytes() + self.old.used(self.old_top) * WORD + self.young_data.bytes
    }

    /// Whether the next collection must be of both generations.
    pub(crate) fn needs_major(&self) -> bool {
        let room = self.old.words - self.old.used(self.old_top);
        let is_stressed = self.size.words == 0 && self.minor >= 4 * self.major;
        self.is_collecting()
            || is_stressed
            || self.old_bytes() > self.due
            || self.demand() > self.limit
            || EXPANSION * self.nursery.used(self.top) > room
    }

    /// Empties the nursery.
    ///
    /// # Safety
    /// The roots are live, and the heap does not [need more](Self::needs_major).
    pub(crate) unsafe fn collect_minor<'a>(&mut self, roots: impl Iterator<Item = &'a mut Word>) {
        let nursery = self.nursery.extent();
        // SAFETY: the old space has room, and the nursery is reused only after the sweeps.
        unsafe {
            let mut frontier = Frontier::begin(roots, self.old_top, |word| nursery.holds(word));
            frontier.advance(usize::MAX, |word| nursery.holds(word));
            self.size.adapt(frontier.top.offset_from_unsigned(self.old_top));
            self.old_top = frontier.top;
            self.young_data.sweep(&mut self.old_data);
            self.weak.sweep(None);
        }
        self.minor += 1;
        self.reuse_nursery();
    }

    /// Collects both generations, or goes on doing so, until that is done or `must_pause` says so.
    ///
    /// # Safety
    /// The roots are live. While a collection is paused, nothing is written to the heap.
    pub(crate) unsafe fn collect_major<'a>(
        &mut self,
        roots: impl Iterator<Item = &'a mut Word>,
        must_pause: impl Fn() -> bool,
    ) -> Result<(), OutOfMemory> {
        let (nursery, old) = (self.nursery.extent(), self.old.extent());
        let is_condemned = move |word| old.holds(word) || nursery.holds(word);
        let old_words = self.old.used(self.old_top);
        let (new, mut frontier) = match self.unfinished.take() {
            Some(unfinished) => unfinished,
            None => {
                let new = self.new_space(self.nursery.used(self.top) + old_words)?;
                // SAFETY: the new space has room.
                let frontier = unsafe { Frontier::begin(roots, new.start, is_condemned) };
                (new, frontier)
            }
        };
        let mut data = Owners::default();
        // SAFETY: the condemned spaces are released only after the sweeps.
        unsafe {
            while !frontier.advance(SLICE, is_condemned) {
                if must_pause() {
                    self.unfinished = Some((new, frontier));
                    return Ok(());
                }
            }
            self.young_data.sweep(&mut data);
            self.old_data.sweep(&mut data);
            self.weak.sweep(Some(old));
        }
        let emptied = std::mem::replace(&mut self.old, new);
        if old_words * WORD <= self.limit / 8 && self.size.words > 0 {
            self.spare = emptied;
        }
        (self.old_top, self.old_data) = (frontier.top, data);
        self.major += 1;
        self.reuse_nursery();
        // Pages that have been used cost nothing more, so a heap that shrinks is not hurried.
        let least = LEAST_OLD_BYTES.max(self.due - self.due / 8);
        self.due = (GROWTH * self.old_bytes()).max(least);
        // Any closer to the limit, and the run would do little but collect.
        if self.demand() > self.limit - self.limit / 8 { Err(OutOfMemory) } else { Ok(()) }
    }

    /// An old space for a collection of so many words, with room to grow after it.
    fn new_space(&mut self, condemned: usize) -> Result<Space, OutOfMemory> {
        let words = |factor: usize| {
            (factor * condemned).max(LEAST_OLD_BYTES / WORD) + EXPANSION * self.nursery.words
        };
        let mut space = std::mem::replace(&mut self.spare, Space::EMPTY);
        let roomy = words(GROWTH + EXPANSION).max(self.due / WORD + words(0));
        if space.words < words(EXPANSION).max(self.due / WORD) {
            space.grow(roomy).or_else(|_| space.grow(words(EXPANSION)))?;
            // A run that has never collected may have next to nothing to keep.
            if self.major > 0 {
                space.prefer_huge_pages();
            }
        }
        Ok(space)
    }

    fn reuse_nursery(&mut self) {
        if self.size.words == 0 {
            // A word that a collection missed then shows as a wrong numeral, not by luck as itself.
            // SAFETY: these words are inside the nursery, and nothing live points to them.
            unsafe { self.nursery.start.write_bytes(0, self.nursery.used(self.top)) };
        }
        self.top = self.nursery.start;
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        self.clear();
    }
}
