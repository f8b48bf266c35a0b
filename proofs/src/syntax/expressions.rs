//! Terms that turn out to be expressions.
//!
//! Only the formula of t tells whether the argument in `t (f(x, y))` is a proof or a number. So the
//! parser reads a term, f applied to a pair, and inference asks here for the expression.

use super::{Argument, Operator, Phrase, PhraseKind, Term, TermKind, Word};

impl Term {
    pub(crate) fn as_expression(&self) -> Option<Phrase> {
        let kind = match &self.kind {
            TermKind::Number(n) => PhraseKind::Number(n.clone()),
            TermKind::Name(_) => return self.as_call([]),
            TermKind::Apply(head, arguments) => {
                let terms = arguments.iter().map(Argument::as_term).collect::<Option<Vec<_>>>()?;
                head.as_call(terms)?.kind
            }
            TermKind::Arithmetic(symbol, a, b) => PhraseKind::Operation(
                Operator::Arithmetic(*symbol),
                vec![a.as_expression()?, b.as_expression()?],
            ),
            _ => return None,
        };
        Some(Phrase { span: self.span.clone(), kind })
    }

    /// This name applied to terms, of which a tuple stands for its parts.
    pub(crate) fn as_call<'a>(&self, terms: impl IntoIterator<Item = &'a Self>) -> Option<Phrase> {
        let TermKind::Name(text) = &self.kind else { return None };
        let (mut span, mut arguments) = (self.span.clone(), Vec::new());
        for mut term in terms {
            span.end = term.span.end;
            while let Some((first, rest)) = term.as_pair() {
                arguments.push(first.as_term()?.as_expression()?);
                term = rest;
            }
            arguments.push(term.as_expression()?);
        }
        let name = Word { text: text.clone(), span: self.span.clone() };
        Some(Phrase { span, kind: PhraseKind::Call(name, arguments) })
    }
}

impl Argument {
    pub(crate) fn as_term(&self) -> Option<&Term> {
        if let Self::Term(term) = self { Some(term) } else { None }
    }
}
