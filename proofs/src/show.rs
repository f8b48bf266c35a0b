//! Formulas as text, in the syntax of proof files. A precision, as in `{:.80}`, cuts the text.

use std::fmt::{self, Write};

use rustc_hash::FxHashSet;

use crate::kernel::{Binder, Head, Sort, Standard, Tree};
use crate::notation::Connective;

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let room = f.precision().unwrap_or(usize::MAX);
        let mut printer =
            Printer { text: String::new(), room, bound: Vec::new(), taken: FxHashSet::default() };
        printer.reserve_names(self, &mut room.clone());
        printer.tree(self, 0, true);
        match printer.text.char_indices().nth(room) {
            Some((end, _)) => write!(f, "{}…", &printer.text[..end]),
            None => f.write_str(&printer.text),
        }
    }
}

struct Printer {
    text: String,
    /// In characters, of at most four bytes each.
    room: usize,
    bound: Vec<String>,
    /// The names that a binder would capture.
    taken: FxHashSet<String>,
}

/// The sign and precedence of an infix operator, and the least precedence on each side of it.
fn infix(tree: &Tree) -> Option<(&'static str, u8, u8, u8)> {
    Some(match (tree.head(), Connective::of(tree)) {
        (_, Some(Connective::Iff)) => ("↔", 1, 2, 2),
        (Head::Implies, _) => ("→", 2, 3, 2),
        (_, Some(Connective::Or)) => ("∨", 3, 4, 3),
        (Head::And, _) | (_, Some(Connective::And)) => ("∧", 4, 5, 4),
        (_, Some(Connective::Equal)) => ("=", 6, 7, 7),
        (_, Some(Connective::Unequal)) => ("≠", 6, 7, 7),
        (_, Some(Connective::AtMost)) => ("≤", 6, 7, 7),
        (_, Some(Connective::Below)) => ("<", 6, 7, 7),
        (Head::Symbol(symbol), _) => match Standard::of(symbol)? {
            Standard::Plus => ("+", 7, 7, 8),
            Standard::Minus => ("-", 7, 7, 8),
            Standard::Times => ("×", 8, 8, 9),
            _ => return None,
        },
        _ => return None,
    })
}

/// The sign, the variable and the body of a quantifier or an abstraction.
fn binding(tree: &Tree) -> Option<(&'static str, &Binder, &Tree)> {
    let body = tree.parts().first()?;
    Some(match (tree.head(), Connective::of(tree)) {
        (Head::All(binder), _) => match (body.head(), body.parts()) {
            (Head::Given, [value, rest]) if *value == Tree::new(Head::Bound(0), []) => {
                ("∀ᴺ", binder, rest)
            }
            _ => ("∀", binder, body),
        },
        (Head::Exists(binder), _) => ("∃", binder, body),
        (Head::Lambda(binder), _) => ("λ", binder, body),
        (_, Some(Connective::Exists)) => ("∃", body.head().binder()?, body.parts().first()?),
        (_, Some(Connective::ExistsNumber)) => ("∃ᴺ", body.head().binder()?, body.parts().first()?),
        _ => return None,
    })
}

impl Printer {
    /// The f of `λx. f(x)`.
    fn abstracted_name(&self, tree: &Tree) -> Option<String> {
        let (Head::Lambda(_), [body]) = (tree.head(), tree.parts()) else { return None };
        match body.head() {
            _ if body.parts() != [Tree::new(Head::Bound(0), [])] => None,
            Head::Free(variable) => Some(variable.name.text.to_string()),
            Head::Symbol(name) => Some(name.text.to_string()),
            Head::Bound(index) => self.bound.iter().rev().nth(index.checked_sub(1)?).cloned(),
            _ => None,
        }
    }

    fn reserve_names(&mut self, tree: &Tree, room: &mut usize) {
        let Some(left) = room.checked_sub(1) else { return };
        *room = left;
        match tree.head() {
            Head::Free(variable) => self.taken.insert(variable.name.text.to_string()),
            Head::Symbol(name) | Head::Notation(name) => self.taken.insert(name.text.to_string()),
            Head::Pole => self.taken.insert("R".into()),
            _ => false,
        };
        tree.parts().iter().for_each(|part| self.reserve_names(part, room));
    }

    /// `is_last` says that nothing follows which the body of a quantifier would swallow.
    fn tree(&mut self, tree: &Tree, least: u8, is_last: bool) {
        if self.text.len() / 4 > self.room {
            return;
        }
        if let Some(name) = self.abstracted_name(tree) {
            return self.text.push_str(&name);
        }
        let (binding, infix) = (binding(tree), infix(tree));
        let needs_brackets = match (tree.head(), infix) {
            (Head::Given, _) => least > 2,
            (Head::Successor(count), _) => least > 7 && *count > 3_u8.into(),
            (_, Some((_, precedence, ..))) => precedence < least,
            _ => binding.is_some() && !is_last,
        };
        let is_last = is_last || needs_brackets;
        self.text.extend(needs_brackets.then_some('('));
        match (binding, infix, tree.parts()) {
            (Some((sign, binder, body)), ..) => self.binding(sign, binder, body),
            (_, Some((sign, _, left, right)), [a, b]) => {
                self.tree(a, left, false);
                let _ = write!(self.text, " {sign} ");
                self.tree(b, right, is_last);
            }
            _ => self.prefix(tree, is_last),
        }
        self.text.extend(needs_brackets.then_some(')'));
    }

    fn binding(&mut self, sign: &str, binder: &Binder, body: &Tree) {
        let numbered = (1..).map(|n| format!("{}{n}", binder.text));
        let mut names = std::iter::once(binder.text.to_string()).chain(numbered);
        let name = names.find(|name| !self.taken.contains(name)).unwrap_or_default();
        let _ = match binder.sort {
            Sort::Function(arity @ 1..) => write!(self.text, "{sign}{name}/{arity}. "),
            _ => write!(self.text, "{sign}{name}. "),
        };
        self.taken.insert(name.clone());
        self.bound.push(name);
        self.tree(body, 0, true);
        self.bound.pop().map(|name| self.taken.remove(&name));
    }

    fn prefix(&mut self, tree: &Tree, is_last: bool) {
        let name = match (tree.head(), Connective::of(tree), tree.parts()) {
            (_, Some(Connective::Not), [inner]) => {
                self.text.push('¬');
                return self.tree(inner, 7, is_last);
            }
            (Head::Given, _, [value, rest]) => {
                self.text.push('{');
                self.tree(value, 0, true);
                self.text.push_str("} → ");
                return self.tree(rest, 2, is_last);
            }
            (Head::Successor(count), _, [inner]) => {
                let Ok(count @ ..=3) = usize::try_from(count) else {
                    let _ = write!(self.text, "{count} + ");
                    return self.tree(inner, 8, is_last);
                };
                self.text.push_str(&"s(".repeat(count));
                self.tree(inner, 0, true);
                return self.text.push_str(&")".repeat(count));
            }
            (_, Some(Connective::True), _) => "⊤".into(),
            (_, Some(Connective::False), _) => "⊥".into(),
            (Head::Number(n), ..) => n.to_string(),
            (Head::Symbol(name) | Head::Notation(name), ..) => name.text.to_string(),
            (Head::Free(variable), ..) => variable.name.text.to_string(),
            (Head::Bound(index), ..) => {
                self.bound.iter().rev().nth(*index).cloned().unwrap_or_default()
            }
            (Head::Null, ..) => "null".into(),
            (Head::Nat, ..) => "Nat".into(),
            (Head::Pole, ..) => "R".into(),
            _ => "_".into(),
        };
        self.text.push_str(&name);
        for (index, part) in tree.parts().iter().enumerate() {
            self.text.push_str(if index == 0 { "(" } else { ", " });
            self.tree(part, 0, true);
        }
        self.text.extend((!tree.parts().is_empty()).then_some(')'));
    }
}
