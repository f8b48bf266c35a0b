//! One process, and the memory that it lives in.

use std::mem::offset_of;
use std::sync::Arc;

use num_traits::ToPrimitive;

use crate::data::Boxed;
use crate::heap::Heap;
use crate::signal::Signal;
use crate::space::OutOfMemory;
use crate::stack::{REFILL, Stack};
use crate::tops::Tops;
use crate::view::{StackRef, TermRef};
use crate::weak::WeakMap;
use crate::word::{CONTINUATION_CODE, MAX_FIELDS, OBJECT, WORD, Word};

/// The sizes of the fixed parts of a [`Memory`], in words.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    /// The stack cache.
    pub cache: usize,
    /// The nursery at its smallest. With 0, every chance to collect is taken.
    pub nursery: usize,
    /// How much may be allocated and pushed between two safepoints.
    pub reserve: usize,
}

/// What the memory has done since the process began.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    /// Collections of the nursery alone.
    pub minor_collections: u64,
    /// Collections of the whole heap.
    pub major_collections: u64,
    /// Slots that `callcc` copied from the cache.
    pub saved: u64,
    /// Slots that were copied from the cache because it was full, or for `quote`.
    pub spilled: u64,
    /// Slots that were copied from the far stack.
    pub refilled: u64,
}

/// A term to make part of a process, with [`Memory::proceed`].
#[derive(Clone, Debug)]
pub enum Part {
    /// One of the arguments just popped, by its former depth.
    Argument(usize),
    /// The closure of this code that has no fields.
    Static(u32),
    /// A numeral.
    Integer(i64),
    /// A new datum.
    Datum(Boxed),
    /// A datum from [`Memory::add_literal`], by its index.
    Literal(usize),
}

/// A datum that outlives every process, with an object that the collector leaves alone.
struct Literal {
    object: [Word; 2],
    datum: Boxed,
}

/// A process `head ⋆ stack`, with its heap.
pub struct Memory {
    head: Word,
    heap: Heap,
    stack: Stack,
    signal: Arc<Signal>,
    #[expect(clippy::vec_box, reason = "code holds the addresses of literals")]
    literals: Vec<Box<Literal>>,
    /// The arguments that `proceed` has popped.
    popped: Vec<Word>,
    /// The part of the nursery's reserve that is not for code to allocate in.
    overhead: usize,
    saved: u64,
    spilled: u64,
}

// SAFETY: every pointer leads into memory that this struct alone owns.
unsafe impl Send for Memory {}

/// Where native code finds the registers of the machine, in bytes from the start of a `Memory`.
impl Memory {
    /// The term in head position.
    pub const HEAD: usize = offset_of!(Self, head);
    /// The next free word of the nursery.
    pub const HEAP_TOP: usize = offset_of!(Self, heap.top);
    /// The first free slot of the cache.
    pub const CACHE_TOP: usize = offset_of!(Self, stack.top);
    /// The bottom of the cache.
    pub const CACHE_BOTTOM: usize = offset_of!(Self, stack.cache.start);
    /// The address past which the cache is full.
    pub const CACHE_LIMIT: usize = offset_of!(Self, stack.limit);
    /// The far stack.
    pub const FAR: usize = offset_of!(Self, stack.far);
    /// [`Usage::saved`]
    pub const SAVED: usize = offset_of!(Self, saved);
    /// [`Usage::refilled`]
    pub const REFILLED: usize = offset_of!(Self, stack.refilled);
}

impl Memory {
    /// A memory that holds `0 ⋆ ⋄`.
    pub fn new(sizes: Sizes, signal: Arc<Signal>) -> Result<Self, OutOfMemory> {
        let reserve = sizes.reserve.max(MAX_FIELDS + REFILL);
        // Besides what it allocates, code may save a full cache, spill another at a poll that fails,
        // and use its reserve again to exit.
        let overhead = 3 * (sizes.cache + reserve + 1);
        let heap = Heap::new(sizes.nursery, reserve + overhead)?;
        Ok(Self {
            head: Word::default(),
            heap,
            stack: Stack::new(sizes.cache, reserve)?,
            signal,
            literals: Vec::new(),
            popped: Vec::new(),
            overhead,
            saved: 0,
            spilled: 0,
        })
    }

    /// Drops the process and frees its heap.
    pub fn clear(&mut self) {
        self.head = Word::default();
        self.stack.restore(Word::EMPTY_STACK);
        self.heap.clear();
        (self.saved, self.spilled, self.stack.refilled) = (0, 0, 0);
        self.signal.publish(0);
        self.signal.arm(self.heap.nursery_end());
    }

    /// Drops the process, and the literals too.
    pub fn clear_literals(&mut self) {
        self.clear();
        self.literals.clear();
    }

    /// Keeps a datum that is not small until [`clear_literals`](Self::clear_literals).
    pub fn add_literal(&mut self, datum: Boxed) {
        self.literals.push(Box::new(Literal { object: [Word::default(); 2], datum }));
        let literal = self.literals.last_mut().expect("it was just added");
        literal.object = Boxed::object(&literal.datum);
    }

    /// How many literals there are.
    pub fn literal_count(&self) -> usize {
        self.literals.len()
    }

    /// The word of a literal. Collections leave it live.
    pub fn literal(&self, index: usize) -> Word {
        Word::pointer(&self.literals[index].object, OBJECT)
    }

    /// The address of the bottom of the cache, which never moves.
    pub fn cache_address(&self) -> usize {
        self.stack.cache.start.expose_provenance()
    }

    /// Bounds the bytes of the heap, counting the copy that a collection makes.
    pub fn set_limit(&mut self, bytes: usize) {
        self.heap.limit = bytes;
    }

    /// What the memory has done since [`clear`](Self::clear).
    pub fn usage(&self) -> Usage {
        Usage {
            minor_collections: self.heap.minor,
            major_collections: self.heap.major,
            saved: self.saved,
            spilled: self.spilled,
            refilled: self.stack.refilled,
        }
    }

    /// The term in head position.
    #[inline]
    pub fn head(&self) -> TermRef<'_> {
        // SAFETY: the head is a root, and no collection runs while `self` is borrowed.
        unsafe { TermRef::new(self.head) }
    }

    /// The stack.
    #[inline]
    pub fn stack(&self) -> StackRef<'_> {
        // SAFETY: as for `head`.
        unsafe { StackRef::new(self.stack.live(), self.stack.far) }
    }

    /// Pops `count` arguments, pushes `pushes` in order, and puts `head` in head position.
    ///
    /// # Panics
    /// If the stack has fewer arguments, or a part names something that does not exist.
    pub fn proceed(
        &mut self,
        count: usize,
        pushes: impl IntoIterator<Item = Part>,
        head: Part,
    ) -> Result<(), OutOfMemory> {
        assert!(count <= MAX_FIELDS);
        let mut popped = std::mem::take(&mut self.popped);
        // SAFETY: there is room before each use of the reserve, and `popped` is among the roots.
        unsafe {
            self.make_room(&mut [])?;
            assert!(self.hold(count), "the stack has the arguments");
            popped.clear();
            popped.extend((0..count).map(|_| self.stack.pop()));
            for part in pushes {
                let term = self.resolve(part, &popped);
                self.stack.push(term);
                self.make_room(&mut popped)?;
            }
            self.head = self.resolve(head, &popped);
        }
        self.popped = popped;
        Ok(())
    }

    /// Whether any term could be a [`Boxed`] datum.
    #[inline]
    pub fn has_boxed(&self) -> bool {
        self.heap.has_data() || !self.literals.is_empty()
    }

    /// The first `count` arguments, the topmost first, if there are so many.
    #[inline]
    pub fn arguments(&mut self, count: usize) -> Option<impl Iterator<Item = TermRef<'_>>> {
        assert!(count <= MAX_FIELDS && !self.heap.is_collecting());
        // SAFETY: a refill stops at `count` + `REFILL` slots, which any cache has room for. The
        // slots are roots, and no collection runs while `self` is borrowed.
        unsafe {
            self.hold(count)
                .then(|| self.stack.live().iter().rev().take(count).map(|&term| TermRef::new(term)))
        }
    }

    /// The usual case of [`proceed`](Self::proceed), after [`arguments`](Self::arguments): goes on
    /// with the argument at depth `head`, and perhaps a small numeral. Returns whether it could.
    #[inline]
    pub fn answer(&mut self, count: usize, head: usize, result: Option<i64>) -> bool {
        let (live, result) = (self.stack.live(), result.map(Word::small));
        if head >= count || count > live.len() || result == Some(None) {
            return false;
        }
        self.head = live[live.len() - 1 - head];
        // SAFETY: the cache holds `count` slots, and the result takes the place of one.
        unsafe {
            self.stack.top = self.stack.top.sub(count);
            result.flatten().into_iter().for_each(|result| self.stack.push(result));
        }
        true
    }

    /// Checks that `bytes` more would fit under the limit, collecting if that could help. If an
    /// alarm pauses that collection, the question is left open, and the run must halt.
    pub fn admit(&mut self, bytes: usize) -> Result<(), OutOfMemory> {
        let fits = |heap: &Heap| heap.demand().saturating_add(bytes) <= heap.limit;
        if !fits(&self.heap) {
            // SAFETY: there are no roots but the process.
            unsafe { self.collect_major(&mut [], Pause::OnAlarm)? };
        }
        if fits(&self.heap) || self.heap.is_collecting() { Ok(()) } else { Err(OutOfMemory) }
    }

    /// Whether a safepoint has work to do, or an alarm is ringing.
    #[inline]
    pub fn wants_safepoint(&self) -> bool {
        self.is_due(self.tops())
    }

    /// Spills a full cache and empties a full nursery, so that the reserve is whole again.
    ///
    /// An alarm pauses a major collection. The process can then be read, but no instruction may run
    /// until another safepoint has finished the work and [none is wanted](Self::wants_safepoint).
    pub fn safepoint(&mut self) -> Result<(), OutOfMemory> {
        // SAFETY: there are no roots but the process.
        unsafe { self.tidy(&mut [], Pause::OnAlarm) }
    }

    /// Makes the reserve hold an allocation of so many words, until the next safepoint.
    pub fn reserve(&mut self, words: usize) -> Result<(), OutOfMemory> {
        if words + self.overhead > self.heap.reserve() {
            // SAFETY: there are no roots but the process.
            unsafe { self.collect_major(&mut [], Pause::Never)? };
            self.heap.widen(2 * words + self.overhead)?;
            self.signal.arm(self.heap.nursery_end());
        }
        Ok(())
    }

    /// Calls `read` on the stack, which is first made wholly far so that every part of it has an
    /// identity, and on the memory's weak map.
    pub fn with_far_stack<T>(
        &mut self,
        read: impl FnOnce(StackRef<'_>, &mut WeakMap) -> T,
    ) -> Result<T, OutOfMemory> {
        // SAFETY: after the first call there is room for a full cache. The stack is a root, and no
        // collection runs during `read`.
        let stack = unsafe {
            self.make_room(&mut [])?;
            self.spilled += self.stack.flush(&mut self.heap);
            StackRef::new(&[], self.stack.far)
        };
        Ok(read(stack, &mut self.heap.weak))
    }

    unsafe fn resolve(&mut self, part: Part, popped: &[Word]) -> Word {
        let datum = match part {
            Part::Argument(depth) => return popped[depth],
            Part::Static(code) => {
                assert!(code > CONTINUATION_CODE);
                return Word::header(code, 0);
            }
            Part::Literal(index) => return self.literal(index),
            Part::Integer(n) => match Word::small(n) {
                Some(small) => return small,
                None => Boxed::Numeral(n.into()),
            },
            Part::Datum(datum) => datum,
        };
        // SAFETY: the caller has made room.
        unsafe { self.datum(datum) }
    }

    /// A safepoint that always finishes.
    #[inline]
    unsafe fn make_room(&mut self, roots: &mut [Word]) -> Result<(), OutOfMemory> {
        // SAFETY: the caller vouches for the roots.
        if self.wants_safepoint() { unsafe { self.tidy(roots, Pause::Never) } } else { Ok(()) }
    }

    #[cold]
    unsafe fn tidy(&mut self, roots: &mut [Word], pause: Pause) -> Result<(), OutOfMemory> {
        // SAFETY: the caller vouches for the roots.
        unsafe { if self.poll(roots) { Ok(()) } else { self.collect_major(roots, pause) } }
    }

    unsafe fn collect_major(
        &mut self,
        roots: &mut [Word],
        pause: Pause,
    ) -> Result<(), OutOfMemory> {
        let roots = roots.iter_mut().chain([&mut self.head]).chain(self.stack.roots());
        let must_pause = || pause == Pause::OnAlarm && self.signal.ringing().is_some();
        // SAFETY: the process is live, and the caller vouches for the other roots. While the
        // collection is paused a safepoint is wanted, so nothing allocates.
        let outcome = unsafe { self.heap.collect_major(roots, must_pause) };
        self.signal.publish(self.heap.bytes());
        self.signal.arm(if self.heap.is_collecting() { 0 } else { self.heap.nursery_end() });
        outcome
    }
}

/// Whether a major collection may pause.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pause {
    Never,
    OnAlarm,
}

/// The instructions of the inner loops.
#[expect(clippy::missing_safety_doc, reason = "they share the contract in the crate's docs")]
impl Memory {
    /// A safepoint inside running code, which has more roots. It makes no major collection, as one
    /// must be able to pause: if one is due it returns false, and the code must exit.
    pub unsafe fn poll(&mut self, roots: &mut [Word]) -> bool {
        if self.stack.top > self.stack.limit && !self.heap.is_collecting() {
            // SAFETY: the heap's reserve is sized for this spill.
            self.spilled += unsafe { self.stack.flush(&mut self.heap) };
        }
        if self.heap.is_full() {
            if self.heap.needs_major() {
                self.signal.trip();
                return false;
            }
            let roots = roots.iter_mut().chain([&mut self.head]).chain(self.stack.roots());
            // SAFETY: the process is live, and the caller vouches for the other roots.
            unsafe { self.heap.collect_minor(roots) };
            self.signal.publish(self.heap.bytes());
        }
        self.signal.arm(self.heap.nursery_end());
        true
    }

    /// The tops, for an inner loop to move.
    #[inline(always)]
    pub fn tops(&self) -> Tops {
        Tops { cache: self.stack.top, heap: self.heap.top }
    }

    /// Takes back the tops that an inner loop has moved.
    #[inline(always)]
    pub unsafe fn set_tops(&mut self, tops: Tops) {
        (self.stack.top, self.heap.top) = (tops.cache, tops.heap);
    }

    /// As [`wants_safepoint`](Self::wants_safepoint), with the tops of an inner loop.
    #[inline(always)]
    pub fn is_due(&self, tops: Tops) -> bool {
        tops.heap.addr() > self.signal.limit() || tops.cache > self.stack.limit
    }

    /// Whether the cache holds `count` slots, with the tops of an inner loop.
    #[inline(always)]
    pub fn holds(&self, tops: Tops, count: usize) -> bool {
        tops.cache.addr() >= self.stack.cache.start.addr() + count * WORD
    }

    /// Puts a term in head position.
    #[inline]
    pub unsafe fn enter(&mut self, head: Word) {
        self.head = head;
    }

    /// The term in head position, as a word.
    #[inline]
    pub fn head_word(&self) -> Word {
        self.head
    }

    /// Takes the term in head position, which is then no root until the next `enter`.
    #[inline]
    pub fn take_head(&mut self) -> Word {
        std::mem::take(&mut self.head)
    }

    /// Makes the cache hold `count` slots, if the stack has so many.
    #[inline]
    pub unsafe fn hold(&mut self, count: usize) -> bool {
        // SAFETY: the caller keeps within the reserve.
        self.holds(self.tops(), count) || unsafe { self.stack.refill(count) }
    }

    /// The stack as a far stack, for `callcc`. Copies the live cache and nothing else.
    #[inline]
    pub unsafe fn save(&mut self) -> Word {
        // SAFETY: the heap's reserve is sized for a full cache.
        self.saved += unsafe { self.stack.flush(&mut self.heap) };
        self.stack.far
    }

    /// Replaces the stack with a far stack. Copies nothing.
    #[inline]
    pub unsafe fn restore(&mut self, far: Word) {
        self.stack.restore(far);
    }

    /// The word of a datum. A numeral that can be small always is.
    pub unsafe fn datum(&mut self, datum: Boxed) -> Word {
        if let Boxed::Numeral(n) = &datum
            && let Some(small) = n.to_i64().and_then(Word::small)
        {
            return small;
        }
        // SAFETY: the caller keeps within the reserve.
        let object = unsafe { self.heap.allocate_datum(datum) };
        if self.heap.is_full() {
            self.signal.trip();
        }
        object
    }
}
