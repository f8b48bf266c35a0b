//! One process, and the memory that it lives in.

use std::mem::offset_of;
use std::sync::Arc;

use num_traits::ToPrimitive;

use crate::heap::{Boxed, Heap, OutOfMemory};
use crate::signal::Signal;
use crate::stack::{REFILL, Stack, block};
use crate::value::{CONTINUATION_CODE, MAX_FIELDS, OBJECT, Value};
use crate::view::{StackRef, TermRef};

/// The sizes of the fixed parts of a [`Memory`], in words.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    /// The stack cache.
    pub cache: usize,
    /// The nursery. With 0, every chance to collect is taken.
    pub nursery: usize,
    /// How much may be allocated and pushed between two calls to [`Memory::make_room`].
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
    /// Slots that were copied from a full cache.
    pub spilled: u64,
    /// Slots that were copied from the far stack.
    pub refilled: u64,
}

/// A term to put in a process, with [`Memory::proceed`].
#[derive(Clone, Debug)]
pub enum Slot {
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
    object: [Value; 2],
    datum: Boxed,
}

/// A process `head ⋆ stack`, with its heap.
pub struct Memory {
    head: Value,
    heap: Heap,
    stack: Stack,
    signal: Arc<Signal>,
    #[expect(clippy::vec_box, reason = "code holds the addresses of literals")]
    literals: Vec<Box<Literal>>,
    /// The arguments that `proceed` has popped.
    popped: Vec<Value>,
    always_collects: bool,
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
    pub const CACHE_BRIM: usize = offset_of!(Self, stack.brim);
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
        // Code may save a full cache, use its reserve, and leave another full cache to spill.
        let heap = Heap::new(sizes.nursery, reserve + 2 * (sizes.cache + reserve + 1))?;
        Ok(Self {
            head: Value::default(),
            heap,
            stack: Stack::new(sizes.cache, reserve)?,
            signal,
            literals: Vec::new(),
            popped: Vec::new(),
            always_collects: sizes.nursery == 0,
            saved: 0,
            spilled: 0,
        })
    }

    /// Drops the process and frees its heap.
    pub fn clear(&mut self) {
        self.head = Value::default();
        self.stack.restore(Value::EMPTY_STACK);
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
        self.literals.push(Box::new(Literal { object: [Value::default(); 2], datum }));
        let literal = self.literals.last_mut().expect("it was just added");
        literal.object = Boxed::object(&literal.datum);
    }

    /// How many literals there are.
    pub fn literal_count(&self) -> usize {
        self.literals.len()
    }

    /// The value of a literal. Collections leave it live.
    pub fn literal(&self, index: usize) -> Value {
        Value::pointer(&self.literals[index].object, OBJECT)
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
    /// If the stack has fewer arguments, or a slot names something that does not exist.
    pub fn proceed(
        &mut self,
        count: usize,
        pushes: impl IntoIterator<Item = Slot>,
        head: Slot,
    ) -> Result<(), OutOfMemory> {
        assert!(count <= MAX_FIELDS);
        let mut popped = std::mem::take(&mut self.popped);
        // SAFETY: there is room before each use of the reserve, and `popped` is among the roots.
        unsafe {
            self.make_room(&mut [])?;
            assert!(self.hold(count), "the stack has the arguments");
            popped.clear();
            popped.extend((0..count).map(|_| self.pop()));
            for slot in pushes {
                let value = self.resolve(slot, &popped);
                self.push(value);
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
        assert!(count <= MAX_FIELDS);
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
        let (live, result) = (self.stack.live(), result.map(Value::small));
        if head >= count || count > live.len() || result == Some(None) {
            return false;
        }
        self.head = live[live.len() - 1 - head];
        // SAFETY: the cache holds `count` slots, and the result takes the place of one.
        unsafe {
            self.stack.top = self.stack.top.sub(count);
            result.flatten().into_iter().for_each(|result| self.push(result));
        }
        true
    }

    /// Checks that `bytes` more would fit under the limit, collecting if that could help.
    pub fn admit(&mut self, bytes: usize) -> Result<(), OutOfMemory> {
        let fits = |heap: &Heap| heap.demand().saturating_add(bytes) <= heap.limit;
        if !fits(&self.heap) {
            // SAFETY: there are no roots but the process.
            unsafe { self.collect(&mut [], true)? };
        }
        if fits(&self.heap) { Ok(()) } else { Err(OutOfMemory) }
    }

    /// Whether [`make_room`](Self::make_room) has work to do, or an alarm is ringing.
    #[inline]
    pub fn wants_poll(&self) -> bool {
        self.heap.top.addr() > self.signal.limit() || self.stack.top > self.stack.brim
    }

    unsafe fn resolve(&mut self, slot: Slot, popped: &[Value]) -> Value {
        let datum = match slot {
            Slot::Argument(depth) => return popped[depth],
            Slot::Static(code) => {
                assert!(code > CONTINUATION_CODE);
                return Value::header(code, 0);
            }
            Slot::Literal(index) => return self.literal(index),
            Slot::Integer(n) => match Value::small(n) {
                Some(small) => return small,
                None => Boxed::Numeral(n.into()),
            },
            Slot::Datum(datum) => datum,
        };
        // SAFETY: the caller has made room.
        unsafe { self.datum(datum) }
    }

    unsafe fn collect(&mut self, roots: &mut [Value], full: bool) -> Result<(), OutOfMemory> {
        let roots = roots.iter_mut().chain([&mut self.head]).chain(self.stack.roots());
        // SAFETY: the process is live, and the caller vouches for the other roots.
        let outcome = unsafe { self.heap.collect(roots, full) };
        self.signal.publish(self.heap.bytes());
        outcome
    }
}

/// The instructions of the inner loops.
#[expect(clippy::missing_safety_doc, reason = "they share the contract in the crate's docs")]
impl Memory {
    /// Spills a full cache and empties a full nursery, so that the reserve is whole again.
    #[inline]
    pub unsafe fn make_room(&mut self, roots: &mut [Value]) -> Result<(), OutOfMemory> {
        // SAFETY: the caller keeps the contract.
        if self.wants_poll() { unsafe { self.tidy(roots) } } else { Ok(()) }
    }

    #[cold]
    unsafe fn tidy(&mut self, roots: &mut [Value]) -> Result<(), OutOfMemory> {
        // SAFETY: the heap's reserve is sized for this spill, and the caller vouches for the roots.
        unsafe {
            if self.stack.top > self.stack.brim {
                self.spilled += self.stack.flush(&mut self.heap);
            }
            if self.heap.is_full() {
                self.collect(
                    roots,
                    self.always_collects && self.heap.minor >= 4 * self.heap.major,
                )?;
            }
        }
        self.signal.arm(self.heap.nursery_end());
        Ok(())
    }

    /// Puts a term in head position.
    #[inline]
    pub unsafe fn enter(&mut self, head: Value) {
        self.head = head;
    }

    /// Takes the term in head position, which is then no root until the next `enter`.
    #[inline]
    pub fn take_head(&mut self) -> Value {
        std::mem::take(&mut self.head)
    }

    /// Pushes a term.
    #[inline]
    pub unsafe fn push(&mut self, term: Value) {
        // SAFETY: the caller keeps within the reserve.
        unsafe { self.stack.push(term) }
    }

    /// Makes the cache hold `count` slots, if the stack has so many.
    #[inline]
    pub unsafe fn hold(&mut self, count: usize) -> bool {
        // SAFETY: the caller keeps within the reserve.
        self.stack.live().len() >= count || unsafe { self.stack.refill(count) }
    }

    /// Pops one of the slots that [`hold`](Self::hold) found.
    #[inline]
    pub unsafe fn pop(&mut self) -> Value {
        // SAFETY: the cache holds it.
        unsafe { self.stack.pop() }
    }

    /// The stack as a far stack, for `callcc`. Copies the live cache and nothing else.
    #[inline]
    pub unsafe fn save(&mut self) -> Value {
        // SAFETY: the heap's reserve is sized for a full cache.
        self.saved += unsafe { self.stack.flush(&mut self.heap) };
        self.stack.far
    }

    /// Replaces the stack with a far stack. Copies nothing.
    #[inline]
    pub unsafe fn restore(&mut self, far: Value) {
        self.stack.restore(far);
    }

    /// Allocates a closure, of at least one field.
    #[inline]
    pub unsafe fn closure(
        &mut self,
        code: u32,
        fields: impl ExactSizeIterator<Item = Value>,
    ) -> Value {
        // SAFETY: the caller keeps within the reserve, and every word is filled.
        unsafe {
            let object = self.heap.allocate(1 + fields.len());
            *object = Value::header(code, fields.len());
            fields.enumerate().for_each(|(index, field)| *object.add(1 + index) = field);
            Value::pointer(object, OBJECT)
        }
    }

    /// Allocates a block of the far stack, of at least one slot.
    #[inline]
    pub unsafe fn block(
        &mut self,
        slots: impl ExactSizeIterator<Item = Value>,
        below: Value,
    ) -> Value {
        // SAFETY: the caller keeps within the reserve.
        unsafe { block(&mut self.heap, slots, below) }
    }

    /// The value of a datum. A numeral that can be small always is.
    pub unsafe fn datum(&mut self, datum: Boxed) -> Value {
        if let Boxed::Numeral(n) = &datum
            && let Some(small) = n.to_i64().and_then(Value::small)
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
