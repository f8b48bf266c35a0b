//! Telling a script, a proof file and a Coq file apart.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use crate::outline::Outline;

/// A kind of source. It displays as `a script`, and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Definitions in the λc-calculus.
    Script,
    /// Proofs in PA2+, in a `.pa2`.
    Proof,
    /// A `.v`, or the name of an installed library.
    Coq,
}

impl Kind {
    /// The kind that a file's name tells. Any name will do for a script.
    pub fn of(file: &Path) -> Self {
        match file.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("v") => Self::Coq,
            Some(extension) if extension.eq_ignore_ascii_case("pa2") => Self::Proof,
            _ if lamc_coq::is_library_name(file) => Self::Coq,
            _ => Self::Script,
        }
    }

    /// The kind that a text's commands tell, and the word that tells it. A valid script or proof
    /// file is never taken for another kind, but one of `Define`s alone tells nothing.
    pub(crate) fn of_text(text: &str) -> Option<(Self, Range<usize>)> {
        let (mut outline, mut first, mut script, mut proof) =
            (Outline::default(), None, None, None);
        outline.read(text, |at| {
            let word = at..at + text[at..].bytes().take_while(u8::is_ascii_alphabetic).count();
            let evidence = match &text[word.clone()] {
                "Eval" | "Load" | "Trace" => &mut script,
                "Import" if names_script(&text[word.end..]) => &mut script,
                "Import" | "Function" | "Predicate" | "Lemma" | "Theorem" => &mut proof,
                _ => &mut None,
            };
            evidence.get_or_insert(word.clone());
            first.get_or_insert(word);
        });
        let first = first?;
        let has_proofs = || ["Qed.", "Defined.", "Admitted."].iter().any(|end| text.contains(end));
        if ["Require", "From"].contains(&&text[first.clone()])
            || (!outline.is_whole() && has_proofs())
        {
            return Some((Self::Coq, first));
        }
        match (script, proof) {
            (Some(word), None) => Some((Self::Script, word)),
            (None, Some(word)) => Some((Self::Proof, word)),
            _ => None,
        }
    }

    /// What to do with a file of this kind. `is_named` says whether its name tells the kind.
    pub(crate) fn usage(self, is_named: bool) -> String {
        let (commands, extension) = match self {
            Self::Script => ("`lamc run` runs it", "lc"),
            Self::Proof => (
                "`lamc check`, `lamc extract`, `lamc translate`, `lamc repl` and `lamc dump FILE NAME` take it",
                "pa2",
            ),
            Self::Coq => ("`lamc check` and `lamc extract FILE THEOREM` take it", "v"),
        };
        if is_named {
            return commands.into();
        }
        format!("{commands}, from a file whose name ends in `.{extension}`")
    }
}

/// Whether what follows an `Import` is the path of a script, so that `Load` was meant.
fn names_script(text: &str) -> bool {
    let path = text.trim_start().strip_prefix('"').and_then(|rest| rest.split('"').next());
    path.is_some_and(|path| path.ends_with(".lc"))
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Script => "a script",
            Self::Proof => "a proof file",
            Self::Coq => "a Coq file",
        })
    }
}
