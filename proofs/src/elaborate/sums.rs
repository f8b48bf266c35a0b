//! Products as the sums that their equations make of them.
//!
//! The checker's normal forms have `3 × x` for `x + x + x`. Matching must see the sum, since a
//! proof may rewrite its first two terms or take it for `a + b`.

use crate::fault::Result;
use crate::kernel::{Signature, Standard, Tree, factors};

/// A normal form with a sum for each product whose coefficient is at most `most`.
pub(super) fn spell_out(tree: &Tree, most: u32) -> Result<Tree> {
    let small = |(a, b)| Some((Tree::split(a), b)).filter(|((n, _), _)| **n <= most.into());
    let Some(((count, rest), b)) = factors(tree).and_then(small) else {
        return tree.map(|part| spell_out(part, most));
    };
    let (count, b) = (u32::try_from(count).unwrap_or(most), spell_out(b, most)?);
    let (first, more) = match rest {
        Some(rest) => (Standard::Times.call([spell_out(rest, most)?, b.clone()]), count),
        None => (b.without(b.split().0), count - 1),
    };
    (0..more).try_fold(first, |sum, _| Standard::Plus.call([sum, b.clone()]).within_limits())
}

/// `a × b + b`, if a normal form stands for `s(a) × b`.
pub(super) fn last_term(signature: &Signature, tree: &Tree) -> Result<Option<Tree>> {
    let Some((a, b)) = factors(tree).filter(|(a, _)| *a.split().0 >= 1_u8.into()) else {
        return Ok(None);
    };
    let others =
        signature.normalise(&Standard::Times.call([a.without(&1_u8.into()), b.clone()]))?;
    Ok(Some(Standard::Plus.call([others.without(others.split().0), b.clone()])))
}
