//! Makes a file pass on all that is in scope at its end.
//!
//! A theorem and its arguments are read at the end of the user's file, but a compiled file keeps its
//! imports and its local notations to itself. So lamc compiles a copy in which each `Import` at the
//! top level is an `Export`, and nothing is `Local`. That changes nothing inside the file, and to
//! import it then brings back its names, scopes and notations in their own order.

use std::ops::Range;

use super::sentences::{sentences, words};

/// What is passed on unless it is `Local`. Of those, a constant outlives its section.
const SETTINGS: &str =
    "Open Close Notation Infix Abbreviation Reserved Tactic Ltac Arguments Coercion Canonical";
const CONSTANTS: &str = "Definition Example Fixpoint CoFixpoint Function Lemma Theorem Fact Remark \
                         Corollary Proposition Property Axiom Axioms Parameter Parameters Conjecture";
/// What is passed on only if it is `#[global]`.
const HINTS: &str = "Hint Instance Existing";
/// What may stay `Local`, since no name and no notation depends on it.
const OPTIONS: &str = "Set Unset Obligation Opaque Transparent Strategy";
/// What is local at the top level without saying so.
const ASSUMPTIONS: &str = "Let Variable Variables Hypothesis Hypotheses Context";

pub(super) struct Exported {
    pub(super) text: Vec<u8>,
    /// Those that differ, from 1. No line has moved.
    pub(super) lines: Vec<usize>,
}

#[derive(PartialEq)]
enum Block {
    Section,
    Module,
}

/// What to do with a sentence.
enum Verdict {
    Keep,
    /// Replace some of its tokens.
    Edit(Range<usize>, &'static str),
    /// It has an effect that cannot be passed on, or one that is not known.
    GiveUp,
}

/// The verdict on a sentence that is in no module.
fn verdict(words: &[&str], is_in_section: bool) -> Verdict {
    let start = match words {
        ["Local", ..] => 1,
        ["#", "[", "local", "]", ..] => 4,
        _ => 0,
    };
    let command = words[start..].iter().find(|&&word| word != "Program");
    let is_in = |list: &str| list.split_whitespace().any(|one| Some(&one) == command);
    let is_local =
        words.contains(&"Local") || (words.starts_with(&["#"]) && words.contains(&"local"));
    match words {
        _ if start > 0 && is_in(CONSTANTS) => Verdict::Edit(0..start, ""),
        _ if is_local && start == 0 => Verdict::GiveUp,
        _ if is_in_section || is_in(OPTIONS) => Verdict::Keep,
        _ if start > 0 && is_in(SETTINGS) => Verdict::Edit(0..start, ""),
        _ if start > 0 && is_in(HINTS) => Verdict::Edit(0..start, "#[global]"),
        ["Import", ..] => Verdict::Edit(0..1, "Export"),
        ["Require" | "Module", "Import", ..] => Verdict::Edit(1..2, "Export"),
        ["From", _, "Require", "Import", ..] => Verdict::Edit(3..4, "Export"),
        ["Module", ..] => Verdict::Keep,
        ["Load", ..] => Verdict::GiveUp,
        _ if is_local || is_in(ASSUMPTIONS) || words.contains(&"Import") => Verdict::GiveUp,
        _ => Verdict::Keep,
    }
}

/// `None` if something cannot be passed on, or the file's sections and modules cannot be followed.
pub(super) fn exported(text: &[u8]) -> Option<Exported> {
    let (mut open, mut edits) = (Vec::new(), Vec::new());
    for sentence in sentences(text) {
        let words = words(text, &sentence);
        match (!open.contains(&Block::Module)).then(|| verdict(&words, !open.is_empty())) {
            None | Some(Verdict::Keep) => {}
            Some(Verdict::Edit(tokens, new)) => {
                edits.push((sentence[tokens.start].start..sentence[tokens.end - 1].end, new));
            }
            Some(Verdict::GiveUp) => return None,
        }
        let count = |wanted| words.iter().filter(|&&word| word == wanted).count();
        match words[..] {
            ["Section", _] => open.push(Block::Section),
            // Each `with` in a module's type has a `:=` of its own.
            ["Module", ..] if count(":=") == count("with") => open.push(Block::Module),
            ["End", _] => _ = open.pop()?,
            _ => {}
        }
    }
    let (mut new, mut lines, mut done, mut line) = (Vec::new(), Vec::new(), 0, 1);
    for (range, replacement) in edits {
        new.extend(&text[done..range.start]);
        line += text[done..range.start].iter().filter(|&&byte| byte == b'\n').count();
        lines.push(line);
        new.extend(format!("{replacement:0$}", range.len()).bytes());
        done = range.end;
    }
    new.extend(&text[done..]);
    open.is_empty().then_some(Exported { text: new, lines })
}

#[cfg(test)]
mod tests {
    fn exported(text: &str) -> Option<String> {
        super::exported(text.as_bytes()).map(|it| String::from_utf8(it.text).unwrap())
    }

    #[test]
    fn the_top_level_is_passed_on() {
        for (old, new) in [
            ("Require Import A.B.\nImport C.", "Require Export A.B.\nExport C."),
            ("From A.B Require (* . *) Import C.", "From A.B Require (* . *) Export C."),
            ("Local Open Scope Z_scope.", "      Open Scope Z_scope."),
            ("#[local] Instance i : C := 1.", "#[global] Instance i : C := 1."),
            ("Section S. Local Example k := 2. End S.", "Section S.       Example k := 2. End S."),
            ("Module Import M := F X. Import N.", "Module Export M := F X. Export N."),
            ("Module Import M. Import N. End M.", "Module Export M. Import N. End M."),
        ] {
            assert_eq!(exported(old).as_deref(), Some(new));
        }
    }

    #[test]
    fn all_else_is_left_alone() {
        for text in [
            "Section S. Import A. Local Notation n := 1. End S.",
            "Module M : T with Definition t := nat. Import A. End M.",
            "(* a (* b *) \"*)\" . Import A. *) Check \"a. Import \"\"B\"\". \".",
            "Notation \"[ x .. y ]\" := (cons x .. End y ..). Local Set Printing All.",
            "Check \"",
        ] {
            assert_eq!(exported(text).as_deref(), Some(text));
        }
    }

    #[test]
    fn what_cannot_be_followed_is_not_changed() {
        for text in [
            "Load A.",
            "Section S.",
            "End S.",
            "Let k := 2.",
            "Time Import A.",
            "#[local, program] Definition k := 2.",
            "Local Novelty k.",
        ] {
            assert_eq!(exported(text), None, "{text}");
        }
    }
}
