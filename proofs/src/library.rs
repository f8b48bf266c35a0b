//! The proof files that come with the checker.
//!
//! A later import hides an earlier one, so a new name in a part could take over a name in a user's
//! files. A part therefore never gains one: new lemmas go in a new part, and a lemma that only
//! serves its own part is private.

use lamc_compiler::diagnostic::{nearest, quoted};

use crate::fault::{Fault, Result};

pub(crate) const PRELUDE: &str = include_str!("../library/prelude.pa2");

/// The name and the text of each part.
pub(crate) const PARTS: [(&str, &str); 9] = [
    ("logic", include_str!("../library/logic.pa2")),
    ("arithmetic", include_str!("../library/arithmetic.pa2")),
    ("semiring", include_str!("../library/semiring.pa2")),
    ("order", include_str!("../library/order.pa2")),
    ("wellorder", include_str!("../library/wellorder.pa2")),
    ("division", include_str!("../library/division.pa2")),
    ("naturals", include_str!("../library/naturals.pa2")),
    ("minimum", include_str!("../library/minimum.pa2")),
    ("minimum_by_hand", include_str!("../library/minimum_by_hand.pa2")),
];

pub(crate) fn part(name: &str) -> Result<(&'static str, &'static str)> {
    PARTS.into_iter().find(|(other, _)| *other == name).ok_or_else(|| {
        let names = PARTS.map(|(name, _)| name);
        Fault::new(format!("the library has no {}", quoted(name))).help(
            match nearest(name, names) {
                Some(name) => format!("did you mean `{name}`?"),
                None => format!("it has {}; the path of a file goes in quotes", names.join(", ")),
            },
        )
    })
}

/// Whether a name that a part defines stays inside it.
pub(crate) fn is_private(name: &str) -> bool {
    name.starts_with('_')
}

/// The part that has a lemma.
pub(crate) fn home(lemma: &str) -> Option<&'static str> {
    let opening = format!("\nLemma {lemma} ");
    let part = PARTS.into_iter().find(|(_, text)| text.contains(&opening));
    part.filter(|_| !is_private(lemma)).map(|(name, _)| name)
}
