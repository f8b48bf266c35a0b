//! Makes a file pass on all that is in scope at its end.
//!
//! A theorem and its arguments are read at the end of the user's file, but a compiled file keeps its
//! imports and its local notations to itself. So lamc compiles a copy in which each `Import` at the
//! top level is an `Export`, and nothing is `Local`. That changes nothing inside the file, and to
//! import it then brings back its names, scopes and notations in their own order.

use std::ops::Range;

/// What is passed on unless it is `Local`, and what only if it is `#[global]`.
const PASSED: &str = "Open Close Notation Infix Abbreviation Reserved Tactic Ltac Arguments Coercion \
                      Canonical Definition Fixpoint CoFixpoint Lemma Theorem Fact Remark Corollary";
const KEPT: &str = "Hint Instance Existing";

pub(super) struct Exported {
    pub(super) text: Vec<u8>,
    /// Those that differ, from 1. No line has moved.
    pub(super) lines: Vec<usize>,
}

/// `None` if the file loads another, or its sections and modules cannot be followed.
pub(super) fn exported(text: &[u8]) -> Option<Exported> {
    let (mut depth, mut edits) = (0_usize, Vec::new());
    for sentence in sentences(text) {
        let word = |token: &Range<usize>| std::str::from_utf8(&text[token.clone()]).unwrap_or("");
        let words: Vec<_> = sentence.iter().map(word).collect();
        let count = |wanted| words.iter().filter(|&&word| word == wanted).count();
        let is_in = |list: &str, at: usize| {
            let at = at + usize::from(words.get(at) == Some(&"Program"));
            words.get(at).is_some_and(|word| list.split_whitespace().any(|one| one == *word))
        };
        let mut edit = |tokens: Range<usize>, new| {
            edits.extend(
                (depth == 0)
                    .then(|| (sentence[tokens.start].start..sentence[tokens.end - 1].end, new)),
            );
        };
        match words[..] {
            ["Load", ..] if depth == 0 => return None,
            ["Import", ..] => edit(0..1, "Export"),
            ["Require" | "Module", "Import", ..] => edit(1..2, "Export"),
            ["From", _, "Require", "Import", ..] => edit(3..4, "Export"),
            ["Local", ..] | ["#", "[", "local", "]", ..] => {
                let length = if words[0] == "Local" { 1 } else { 4 };
                if is_in(PASSED, length) {
                    edit(0..length, "");
                } else if is_in(KEPT, length) {
                    edit(0..length, "#[global]");
                }
            }
            _ => {}
        }
        match words[..] {
            ["Section", _] => depth += 1,
            // Each `with` in a module's type has a `:=` of its own.
            ["Module", ..] if count(":=") == count("with") => depth += 1,
            ["End", _] => depth = depth.checked_sub(1)?,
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
    (depth == 0).then_some(Exported { text: new, lines })
}

/// The tokens of each sentence, without its final dot. A qualified name or a string is one token.
fn sentences(text: &[u8]) -> Vec<Vec<Range<usize>>> {
    let is_name =
        |byte: &u8| byte.is_ascii_alphanumeric() || b"_'".contains(byte) || !byte.is_ascii();
    let (mut sentences, mut sentence, mut comments) = (Vec::new(), Vec::new(), 0);
    let mut at = if text.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 };
    while at < text.len() {
        let rest = &text[at..];
        let length = match rest {
            [b'(', b'*', ..] | [b':', b'=', ..] => 2,
            [b'*', b')', ..] if comments > 0 => 2,
            [b'"', inside @ ..] => 2 + inside.iter().take_while(|&&byte| byte != b'"').count(),
            [b'.', ..] => rest.iter().take_while(|&&byte| byte == b'.').count(),
            _ => {
                let is_inside = |&i: &usize| {
                    is_name(&rest[i])
                        || (i > 0 && rest[i] == b'.' && rest.get(i + 1).is_some_and(is_name))
                };
                (0..rest.len()).take_while(is_inside).count().max(1)
            }
        }
        .min(rest.len());
        let is_last = rest.get(length).is_none_or(u8::is_ascii_whitespace);
        match &rest[..length] {
            b"(*" => comments += 1,
            b"*)" => comments -= 1,
            token if comments > 0 || token[0].is_ascii_whitespace() => {}
            b"." | b"..." if is_last => sentences.push(std::mem::take(&mut sentence)),
            _ => sentence.push(at..at + length),
        }
        at += length;
    }
    sentences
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
            "Notation \"[ x .. y ]\" := (cons x .. Import y ..). Local Set Printing All.",
            "Check \"",
        ] {
            assert_eq!(exported(text).as_deref(), Some(text));
        }
    }

    #[test]
    fn what_cannot_be_followed_is_not_changed() {
        assert_eq!(["Load A.", "Section S.", "End S."].map(exported), [None, None, None]);
    }
}
