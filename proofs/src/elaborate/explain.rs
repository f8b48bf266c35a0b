//! What the writer of a proof is told: the goal at a hole, and why a term does not fit.

use lamc_compiler::diagnostic::quoted;
use rustc_hash::FxHashSet;

use super::sums::spell_out;
use super::{Elaborator, Local};
use crate::fault::{Cause, Fault, Result, Span};
use crate::kernel::{Head, Proof, Sort, Tree};
use crate::limits;
use crate::notation::Connective;
use crate::syntax::{Argument, HIDDEN, Term, Word};

/// The greatest coefficient that a message shows as a sum.
const SHOWN_SUMS: u32 = 4;

/// A `?`. It is described only once the whole proof is read, when the most is known of its goal.
pub(super) struct Hole {
    span: Span,
    /// A formula, or the expression for which a datum is wanted.
    goal: Tree,
    sort: Sort,
    locals: Vec<(String, Local)>,
}

impl Elaborator<'_> {
    /// Notes a hole, and gives what fills its place in a derivation that is never checked.
    pub(super) fn hole(&mut self, span: &Span, goal: &Tree, sort: Sort) -> Result<Proof> {
        let locals = self.snapshot()?;
        self.holes.push(Hole { span: span.clone(), goal: goal.clone(), sort, locals });
        Ok(Proof::Trivial)
    }

    /// A fault for each hole, in the order of the text.
    pub(super) fn describe_holes(&mut self) -> Vec<Fault> {
        self.holes.sort_by_key(|hole| hole.span.start);
        let fault = |hole: &Hole| self.describe(hole).unwrap_or_else(|limit| limit).at(&hole.span);
        self.holes.iter().take(limits::ERRORS + 1).map(fault).collect()
    }

    fn describe(&self, hole: &Hole) -> Result<Fault> {
        let mut seen = FxHashSet::default();
        let mut visible: Vec<_> = hole.locals.iter().rev().collect();
        visible.retain(|(text, _)| !text.ends_with(HIDDEN) && seen.insert(text));
        let (mut variables, mut data, mut lines) = (Vec::new(), Vec::new(), Vec::new());
        for (text, local) in visible.into_iter().rev() {
            let named = |value: String| match value == *text {
                true => value,
                false => format!("{text} := {value}"),
            };
            match local {
                Local::Variable(variable) => variables.push(named(variable.name.text.to_string())),
                Local::Datum(_, value) => data.push(named(self.show(value)?)),
                Local::Hypothesis(_, formula) => {
                    let label = if lines.is_empty() { "given" } else { "" };
                    lines.push(row(label, &format!("{text} : {}", self.show(formula)?)));
                }
            }
        }
        for (label, names) in [("data", data), ("variables", variables)] {
            if !names.is_empty() {
                lines.insert(0, row(label, &names.join(", ")));
            }
        }
        let is_proof = hole.sort == Sort::FORMULA;
        lines.push(self.rows(if is_proof { "goal" } else { "number" }, &hole.goal)?);
        let missing = if is_proof { "a proof" } else { "a number" };
        Ok(Fault::new(format!("this hole needs {missing}")).help(lines.join("\n")))
    }

    fn show(&self, tree: &Tree) -> Result<String> {
        Ok(format!("{:.600}", self.unifier.resolve(tree)?))
    }

    /// A row for a tree, and one for what it computes to if that is different and quick to find.
    fn rows(&self, label: &str, tree: &Tree) -> Result<String> {
        let written = self.show(tree)?;
        let computed = limits::briefly(|| {
            let normal = self.theory.signature.normalise(&self.unifier.resolve(tree)?)?;
            self.show(&spell_out(&normal, SHOWN_SUMS)?)
        });
        Ok(match computed {
            Ok(computed) if computed != written => {
                format!("{}\n{}", row(label, &written), row("that is", &computed))
            }
            _ => row(label, &written),
        })
    }

    pub(super) fn mismatch(
        &mut self,
        message: &str,
        expected: &Tree,
        found: &Tree,
    ) -> Result<Fault> {
        let escape = self.unifier.escaped.take();
        let escape = escape
            .map(|name| format!("the eigenvariable {} would escape its scope", quoted(&name.text)));
        let help = format!("{}\n{}", self.rows("expected", expected)?, self.rows("found", found)?);
        Ok(Fault::new(escape.as_deref().unwrap_or(message)).help(help))
    }

    pub(super) fn unfit(&self, message: &str, goal: &Tree) -> Result<Fault> {
        Ok(Fault::new(message).help(self.rows("expected", goal)?))
    }

    /// A better fault for `λx. body` that has failed, if x was meant for the variable of a `∀`.
    pub(super) fn misread_binder(
        &mut self,
        name: &Word,
        body: &Term,
        goal: &Tree,
    ) -> Result<Option<Fault>> {
        let general = self.unifier.expose(goal, |sign| sign.is_none())?;
        let (Head::All(binder), [inner]) = (general.head(), general.parts()) else {
            return Ok(None);
        };
        let is_predicate = matches!(binder.sort, Sort::Predicate(_));
        if *inner.head() == Head::Given || is_predicate != name.text.starts_with(char::is_uppercase)
        {
            return Ok(None);
        }
        let Some(left) = self.rereadings.checked_sub(1) else { return Ok(None) };
        self.rereadings = left;
        let x = &name.text;
        let is_meant = (*binder.text == **x && !self.has_premise(&general)?)
            || match self.fix(name, body, goal).map_err(|fault| fault.cause) {
                Ok(_) | Err(Cause::Binder) => true,
                Err(cause) => cause == Cause::NoDatum(x.as_str().into()),
            };
        let numeral = match is_predicate {
            true => String::new(),
            false => ", or state `∀ᴺ` or `∃ᴺ` to receive a numeral".into(),
        };
        let fault =
            Fault::new(format!("{} names a premise, but a variable comes first", quoted(x)))
                .help(format!("write `λ[{x}]`, or `[{x}]` in a pattern{numeral}"));
        Ok(is_meant.then(|| fault.caused_by(Cause::Binder)))
    }

    /// Whether a formula has a premise as it is written, and not just in its encoding.
    fn has_premise(&self, formula: &Tree) -> Result<bool> {
        let unfolds = |sign| matches!(sign, None | Some(Connective::Not | Connective::Unequal));
        let formula = self.unifier.expose(formula, unfolds)?;
        match formula.head() {
            Head::All(_) => self.has_premise(&formula.parts()[0]),
            head => Ok(matches!(head, Head::Implies | Head::Given)),
        }
    }

    /// The fault in a tuple whose first part is a witness for the other kind of `∃`. `taker` is the
    /// formula of what takes the parts.
    pub(super) fn misread_witness(
        &self,
        parts: &[Argument],
        taker: &Tree,
    ) -> Result<Option<Fault>> {
        let taker = self.unifier.root(taker)?;
        let (Head::All(_), [first, Argument::Term(rest)]) = (taker.head(), parts) else {
            return Ok(None);
        };
        let text = |span: &Span| Some(&self.text[span.clone()]).filter(|text| text.len() <= 40);
        let rest = text(&rest.span).filter(|_| rest.as_pair().is_none()).unwrap_or("…");
        let (message, help, span) = match (first, *taker.parts()[0].head() == Head::Given) {
            (Argument::Term(Term { span, .. }), false) => (
                "the witness of `∃` goes in square brackets",
                format!("write `⟨[{}], {rest}⟩`, or state `∃ᴺ`", text(span).unwrap_or("…")),
                span,
            ),
            (Argument::Instance(value), true) => (
                "the witness of `∃ᴺ` is computed, and has no square brackets",
                format!("write `⟨{}, {rest}⟩`, or state `∃`", text(&value.span).unwrap_or("…")),
                &value.span,
            ),
            _ => return Ok(None),
        };
        Ok(Some(Fault::new(message).help(help).at(span)))
    }
}

fn row(label: &str, text: &str) -> String {
    format!("{label:9} {text}")
}
