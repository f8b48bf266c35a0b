//! Safe reading of a process. These references borrow the memory, so no collection can run.
//! One may be paused, so they follow forwarding addresses.

use std::marker::PhantomData;

use crate::collect::survivor;
use crate::data::Boxed;
use crate::word::{CONTINUATION_CODE, DATUM_CODE, OBJECT, Word};

/// A closed term.
#[derive(Clone, Copy, Debug)]
pub struct TermRef<'m>(Word, PhantomData<&'m Word>);

/// A stack.
#[derive(Clone, Copy, Debug)]
pub struct StackRef<'m> {
    cache: &'m [Word],
    far: Word,
}

/// What a term is.
#[derive(Clone, Copy, Debug)]
pub enum View<'m> {
    /// A small numeral.
    Small(i64),
    /// Any other datum.
    Boxed(&'m Boxed),
    /// A continuation, with its stack.
    Continuation(StackRef<'m>),
    /// A closure, with its code number.
    Closure(u32),
}

impl<'m> TermRef<'m> {
    /// # Safety
    /// `term` is no stack, and stays live for `'m`.
    #[inline]
    pub unsafe fn new(term: Word) -> Self {
        Self(term, PhantomData)
    }

    /// Its code number.
    #[inline]
    pub fn code(self) -> u32 {
        // SAFETY: the term is live.
        unsafe { self.latest().code() }
    }

    /// The copy that has the header.
    #[inline]
    fn latest(self) -> Word {
        // SAFETY: the term is live.
        unsafe { survivor(self.0) }.unwrap_or(self.0)
    }

    /// The number, if it is a small numeral.
    #[inline]
    pub fn small(self) -> Option<i64> {
        self.0.is_small().then(|| self.0.number())
    }

    /// What it is.
    #[inline]
    pub fn view(self) -> View<'m> {
        match self.code() {
            DATUM_CODE if self.0.is_small() => View::Small(self.0.number()),
            // SAFETY: a datum lives as long as its object.
            DATUM_CODE => View::Boxed(unsafe { &*Boxed::of(self.0) }),
            CONTINUATION_CODE => {
                View::Continuation(StackRef { cache: &[], far: self.0.to_stack() })
            }
            code => View::Closure(code),
        }
    }

    /// A field of a closure.
    ///
    /// # Panics
    /// If the term has no such field.
    pub fn field(self, index: usize) -> Self {
        assert!(self.0.tag() == OBJECT && self.code() != DATUM_CODE);
        // SAFETY: the object is live, its header gives its size, and its fields are terms.
        unsafe {
            assert!(index < (*self.latest().address()).fields());
            Self::new(self.0.field(index))
        }
    }

    /// A number that no other term has, until the next collection.
    pub fn identity(self) -> u64 {
        self.0.bits()
    }
}

impl<'m> StackRef<'m> {
    /// # Safety
    /// The words stay live for `'m`.
    pub(crate) unsafe fn new(cache: &'m [Word], far: Word) -> Self {
        Self { cache, far }
    }

    /// A number that no other stack has, if this one is wholly far, until the next collection.
    pub fn identity(self) -> Option<u64> {
        self.cache.is_empty().then_some(self.far.bits())
    }
}

impl<'m> Iterator for StackRef<'m> {
    type Item = TermRef<'m>;

    #[inline]
    fn next(&mut self) -> Option<TermRef<'m>> {
        // SAFETY: the stack is live, and so are its slots.
        unsafe {
            if let Some(&top) = self.cache.split_off_last() {
                return Some(TermRef::new(top));
            }
            let (top, rest) = survivor(self.far).unwrap_or(self.far).split()?;
            self.far = rest;
            Some(TermRef::new(top))
        }
    }
}
