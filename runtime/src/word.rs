//! The layout of words and objects, for the collector, the interpreter and code generation.
//!
//! | Low bits | What the word is | The other bits |
//! | --- | --- | --- |
//! | `··0` | a small numeral | its 63 bits |
//! | `001` | an object | the address of a header, which its fields follow |
//! | `011` | a far stack | the address of its top slot, or 0 if it is empty |
//! | `101` | a continuation | as for its stack |
//! | `111` | a header, or a closure with no field | a code number and a count of fields |
//!
//! A block of the far stack is a run of slots, topmost first, and then the far stack below them.
//! So every word in the heap says what it is, and the collector scans words, not objects.

/// The bytes in a word.
pub const WORD: usize = size_of::<Word>();
/// The bits that hold a tag.
pub const TAG_MASK: u64 = 0b111;
/// The tag of an object.
pub const OBJECT: u64 = 0b001;
/// The tag of a far stack.
pub const STACK: u64 = 0b011;
/// The tag of a continuation.
pub const CONTINUATION: u64 = 0b101;
/// The tag of a header.
pub const HEADER: u64 = 0b111;
/// Where a header's code number begins. Its count of fields lies between that and the tag.
pub const CODE_SHIFT: u32 = 14;
const FIELDS_SHIFT: u32 = 3;
/// The most fields that an object has.
pub const MAX_FIELDS: usize = (1 << (CODE_SHIFT - FIELDS_SHIFT)) - 1;

/// The code number of every numeral and string.
pub const DATUM_CODE: u32 = 0;
/// The code number of every continuation.
pub const CONTINUATION_CODE: u32 = 1;

/// A closed term or a far stack, in one word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Word(u64);

impl Word {
    /// The far stack with no slot.
    pub const EMPTY_STACK: Self = Self(STACK);

    /// A numeral, if it is small.
    #[inline]
    pub fn small(n: i64) -> Option<Self> {
        n.checked_mul(2).map(|doubled| Self(doubled as u64))
    }

    /// The header of the closures of `code`. With no fields it is also the one such closure.
    #[inline]
    pub const fn header(code: u32, fields: usize) -> Self {
        debug_assert!(fields <= MAX_FIELDS);
        Self((code as u64) << CODE_SHIFT | (fields as u64) << FIELDS_SHIFT | HEADER)
    }

    /// A word as code holds it. Nothing can be read through one that is not live.
    #[inline]
    pub const fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    /// Its bits.
    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// Whether it is a small numeral.
    #[inline]
    pub fn is_small(self) -> bool {
        self.0 & 1 == 0
    }

    /// The number in a small numeral.
    #[inline]
    pub fn number(self) -> i64 {
        self.0 as i64 >> 1
    }

    /// `kπ`, from π.
    #[inline]
    pub fn to_continuation(self) -> Self {
        self.with_tag(CONTINUATION)
    }

    /// π, from `kπ`.
    #[inline]
    pub fn to_stack(self) -> Self {
        self.with_tag(STACK)
    }

    /// The number of the code that runs when a term is in head position.
    ///
    /// # Safety
    /// The term is live.
    #[inline]
    pub unsafe fn code(self) -> u32 {
        let header = match self.tag() {
            // SAFETY: a live object begins with its header.
            OBJECT => unsafe { *self.address() },
            HEADER => self,
            CONTINUATION => return CONTINUATION_CODE,
            _ => return DATUM_CODE,
        };
        (header.0 >> CODE_SHIFT) as u32
    }

    /// A field of a closure.
    ///
    /// # Safety
    /// The closure is live and has that field.
    #[inline]
    pub unsafe fn field(self, index: usize) -> Self {
        // SAFETY: the fields follow the header.
        unsafe { *self.address().add(1 + index) }
    }

    /// The top of a far stack, and the rest.
    ///
    /// # Safety
    /// The stack is live.
    #[inline]
    pub unsafe fn split(self) -> Option<(Self, Self)> {
        let slot = self.address();
        // SAFETY: a stack that is not empty points at a slot, and a word follows every slot.
        let (top, next) = unsafe { (*slot.as_ref()?, *slot.add(1)) };
        Some((top, if next.tag() == STACK { next } else { Self(self.0 + WORD as u64) }))
    }

    #[inline]
    pub(crate) fn tag(self) -> u64 {
        self.0 & TAG_MASK
    }

    pub(crate) fn is_pointer(self) -> bool {
        matches!(self.tag(), OBJECT | STACK | CONTINUATION)
    }

    #[inline]
    pub(crate) fn with_tag(self, tag: u64) -> Self {
        Self(self.0 & !TAG_MASK | tag)
    }

    #[inline]
    pub(crate) fn pointer<T>(address: *const T, tag: u64) -> Self {
        Self(address.expose_provenance() as u64 | tag)
    }

    #[inline]
    pub(crate) fn address(self) -> *mut Self {
        std::ptr::with_exposed_provenance_mut((self.0 & !TAG_MASK) as usize)
    }

    /// The count of fields in a header.
    #[inline]
    pub(crate) fn fields(self) -> usize {
        (self.0 >> FIELDS_SHIFT) as usize & MAX_FIELDS
    }
}
