//! Lemmas as terms: to read, or for scripts to call.

use lamc_compiler::diagnostic::quoted;
use lamc_frontend::Definitions;

use super::{Development, Result};
use crate::code::{Code, Global};
use crate::limits::guarded;
use crate::link::{Linked, Realizers};
use crate::theory::Meaning;

/// The lemmas and function symbols that a file can use at its end, for scripts to call.
pub struct Lemmas {
    /// Each under its own name, with all that they need.
    pub definitions: Definitions,
    /// A line for each that has another name, since its own is that of a built-in or of a
    /// definition on which realizers rely.
    pub renamed: Vec<String>,
}

/// A lemma, as text.
pub struct Listing {
    /// With its parameters as quantifiers.
    pub statement: String,
    /// What its proof erases to, or its trusted realizer, in the syntax of scripts.
    pub term: String,
    /// What runs in place of that term, if anything does.
    pub shortcut: Option<String>,
}

impl Development {
    /// All its lemmas and function symbols, as definitions.
    pub fn lemmas(&self) -> Result<Lemmas> {
        let global = |(name, meaning): (&String, &Meaning)| match meaning {
            Meaning::Lemma(index) => Some((name.clone(), Global::Lemma(*index))),
            Meaning::Symbol(symbol) => Some((name.clone(), Global::Function(symbol.clone()))),
            _ => None,
        };
        let mut named: Vec<_> = self.scope.iter().filter_map(global).collect();
        // A name that is taken falls back on one with a number, which must not be another's own.
        named.sort_by(|(a, _), (b, _)| b.cmp(a));
        guarded(|| {
            let globals = named.iter().map(|(_, global)| global.clone()).collect();
            let linked = Linked::all(&self.theory, globals);
            let note = |(name, global): &(String, Global)| {
                let given = linked.name(global);
                (given != name).then(|| {
                    format!("{} is taken, so it is loaded as {}", quoted(name), quoted(given))
                })
            };
            let renamed = named.iter().rev().filter_map(note).collect();
            Ok(Lemmas { definitions: linked.into_definitions(), renamed })
        })
    }

    /// A lemma's statement and its λc-term.
    pub fn listing(&self, name: &str) -> Result<Listing> {
        self.about(name, |index| {
            let (lemma, root) = (&self.theory.lemmas[index], Code::Global(Global::Lemma(index)));
            let text =
                |code: &Code, realizers| Linked::new(&self.theory, &root, realizers).text(code);
            Ok(Listing {
                statement: lemma.written.to_string(),
                term: text(&lemma.code(), Realizers::Literal),
                shortcut: self.theory.shortcut(index).map(|code| text(&code, Realizers::Fast)),
            })
        })
    }
}
