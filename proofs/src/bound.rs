//! Cutting work short, at the caller's word.
//!
//! All long work counts its steps with [`limits::spend`](crate::limits::spend), which polls here.
//! Once the answer has been yes, every later step fails too, so the work unwinds whatever it does
//! with errors, and [`bounded`] throws its result away.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The work was given up. That says nothing of the proof, the arguments or the witness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CutShort;

pub(crate) struct Bound {
    must_stop: Box<dyn Fn() -> bool + Send + Sync>,
    is_reached: AtomicBool,
}

thread_local! {
    static CURRENT: RefCell<Option<Arc<Bound>>> = const { RefCell::new(None) };
}

/// Does `job`, in which any call of this crate gives up soon after `must_stop` first says so.
///
/// `must_stop` is asked from another thread: at the start of each call, every few thousand steps,
/// and before each large multiplication. Of nested bounds, only the innermost counts.
///
/// ```
/// use lamc_proofs::{CutShort, Development, bounded};
///
/// let text = "Theorem t : ∀ᴺn. (∀ᴺx. x ≤ n → x ≤ n) → ∃ᴺm. m = n := λn _. ⟨n, refl⟩ ;;";
/// let development = Development::from_text("t.pa2", text).unwrap();
/// let program = || development.program("t", &[1000.into()], None).is_ok();
/// assert_eq!(bounded(|| false, program), Ok(true));
/// assert_eq!(bounded(|| true, program), Err(CutShort));
/// ```
pub fn bounded<T>(
    must_stop: impl Fn() -> bool + Send + Sync + 'static,
    job: impl FnOnce() -> T,
) -> Result<T, CutShort> {
    let bound = Arc::new(Bound { must_stop: Box::new(must_stop), is_reached: false.into() });
    let result = under(Some(bound.clone()), job);
    if bound.is_reached.load(Relaxed) { Err(CutShort) } else { Ok(result) }
}

/// The bound of this thread, to be handed to another.
pub(crate) fn current() -> Option<Arc<Bound>> {
    CURRENT.with_borrow(Clone::clone)
}

pub(crate) fn under<T>(bound: Option<Arc<Bound>>, job: impl FnOnce() -> T) -> T {
    let outer = CURRENT.replace(bound);
    let result = job();
    CURRENT.set(outer);
    result
}

pub(crate) fn is_reached() -> bool {
    current().is_some_and(|bound| {
        let is_reached = bound.is_reached.load(Relaxed) || (bound.must_stop)();
        bound.is_reached.store(is_reached, Relaxed);
        is_reached
    })
}
