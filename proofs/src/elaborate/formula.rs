//! Expressions, formulas and equations.

use lamc_compiler::diagnostic::quoted;
use num_bigint::BigUint;

use super::{Elaborator, Local};
use crate::fault::{Fault, Result};
use crate::kernel::{Equation, Head, Pattern, Sort, Tree, Variable};
use crate::limits;
use crate::notation::Connective;
use crate::syntax::{Operator, Parameter, Phrase, PhraseKind, Quantifier, Word};
use crate::theory::Meaning;

impl Elaborator<'_> {
    /// Brings the parameters of a command into scope.
    pub(super) fn parameters(
        &mut self,
        parameters: &[Parameter],
        body: &Phrase,
    ) -> Result<Vec<Variable>> {
        let mut hidden = parameters.iter().map(|parameter| parameter.name.text.as_str()).collect();
        let declare = |parameter: &Parameter| {
            self.declare(&parameter.name, self.sort_of(parameter, body, &mut hidden))
        };
        parameters.iter().map(declare).collect()
    }

    /// A capital makes a predicate. An arity that is not written is that of the first application,
    /// or else what an abbreviation expects. `hidden` are names that the body does not see as
    /// global.
    fn sort_of<'p>(
        &self,
        parameter: &Parameter,
        body: &'p Phrase,
        hidden: &mut Vec<&'p str>,
    ) -> Sort {
        let text = &parameter.name.text;
        let arity = parameter.arity.or_else(|| first_application(text, body));
        let arity = arity.or_else(|| self.first_passing(text, body, hidden)).unwrap_or(0);
        if text.starts_with(char::is_uppercase) {
            Sort::Predicate(arity)
        } else {
            Sort::Function(arity)
        }
    }

    /// The arity that is expected of a name where it is first an argument of an abbreviation.
    fn first_passing<'p>(
        &self,
        text: &str,
        phrase: &'p Phrase,
        hidden: &mut Vec<&'p str>,
    ) -> Option<usize> {
        if let PhraseKind::Call(name, parts) = &phrase.kind
            && let Some(Meaning::Notation(notation)) = self.scope.get(&name.text)
            && name.text != text
            && !hidden.contains(&name.text.as_str())
            && self.local(&name.text).is_none()
            && let Some(index) = parts.iter().position(
                |part| matches!(&part.kind, PhraseKind::Call(name, _) if name.text == text),
            )
        {
            return self.theory.notations.parameters(notation).get(index).map(|sort| sort.arity());
        }
        match &phrase.kind {
            PhraseKind::Call(_, parts) | PhraseKind::Operation(_, parts) => {
                parts.iter().find_map(|part| self.first_passing(text, part, hidden))
            }
            PhraseKind::Binding(_, parameter, body) if parameter.name.text != text => {
                hidden.push(&parameter.name.text);
                let arity = self.first_passing(text, body, hidden);
                hidden.pop();
                arity
            }
            _ => None,
        }
    }

    fn declare(&mut self, name: &Word, sort: Sort) -> Result<Variable> {
        if self.local(&name.text).is_some() {
            return Err(Fault::new(format!("{} is bound twice", quoted(&name.text))).at(&name.span));
        }
        let variable = Variable::fresh(&name.text, sort);
        self.locals.push((name.text.clone(), Local::Variable(variable.clone())));
        Ok(variable)
    }

    /// Reads a phrase as something to substitute for a variable of a sort.
    pub(super) fn phrase(&mut self, phrase: &Phrase, sort: Sort) -> Result<Tree> {
        self.unplaced(phrase, sort).map_err(|fault| fault.at(&phrase.span))
    }

    fn unplaced(&mut self, phrase: &Phrase, sort: Sort) -> Result<Tree> {
        let (found, tree) = match &phrase.kind {
            PhraseKind::Blank if self.allows_blanks => return Ok(self.unifier.blank(sort)),
            PhraseKind::Blank => return Err(Fault::new("`_` is inferred only inside a proof")),
            PhraseKind::Number(n) => (Sort::NUMBER, Tree::number(n.clone())),
            PhraseKind::Call(name, arguments) => self.call(name, arguments)?,
            PhraseKind::Operation(operator, operands) => {
                const N: Sort = Sort::NUMBER;
                const F: Sort = Sort::FORMULA;
                let (found, head, sorts) = match *operator {
                    Operator::Implies => (F, Head::Implies, &[F, F][..]),
                    Operator::Given => (F, Head::Given, &[N, F][..]),
                    Operator::Arithmetic(standard) => {
                        (N, Head::Symbol(standard.name()), &[N, N][..])
                    }
                    Operator::Logical(connective) => {
                        let name = connective.name();
                        (F, Head::Notation(name.clone()), self.theory.notations.parameters(&name))
                    }
                };
                (found, Tree::new(head, self.phrases(operands, sorts)?))
            }
            PhraseKind::Binding(Quantifier::Lambda, parameter, body) => {
                let Some(arity) = sort.arity().checked_sub(1) else {
                    return Err(Fault::new(format!(
                        "expected {}, found an abstraction",
                        describe(sort)
                    )));
                };
                let variable = self.variable(&parameter.name.text, Sort::NUMBER);
                let body = self.under(parameter, &variable, body, sort.with_arity(arity))?;
                return body.bind(Head::Lambda, &variable);
            }
            PhraseKind::Binding(quantifier, parameter, body) => {
                (Sort::FORMULA, self.quantified(*quantifier, parameter, body)?)
            }
        };
        if found != sort {
            return Err(Fault::new(format!(
                "expected {}, found {}",
                describe(sort),
                describe(found)
            )));
        }
        tree.within_limits()
    }

    fn phrases(&mut self, phrases: &[Phrase], sorts: &[Sort]) -> Result<Vec<Tree>> {
        phrases.iter().zip(sorts).map(|(phrase, sort)| self.phrase(phrase, *sort)).collect()
    }

    fn under(
        &mut self,
        parameter: &Parameter,
        variable: &Variable,
        body: &Phrase,
        sort: Sort,
    ) -> Result<Tree> {
        self.with(&parameter.name.text, Local::Variable(variable.clone()), |this| {
            this.phrase(body, sort)
        })
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        parameter: &Parameter,
        body: &Phrase,
    ) -> Result<Tree> {
        let sort = self.sort_of(parameter, body, &mut Vec::new());
        let refusal = match (quantifier, sort) {
            (_, Sort::Function(1..)) => Some(
                "only a parameter of a lemma or a predicate can be a function; a predicate has a capital",
            ),
            (Quantifier::AllNumbers | Quantifier::ExistsNumber, Sort::Predicate(_)) => Some(
                "this quantifier ranges over numbers, and a name with a capital is a predicate",
            ),
            _ => None,
        };
        if let Some(message) = refusal {
            return Err(Fault::new(message).at(&parameter.name.span));
        }
        let variable = self.variable(&parameter.name.text, sort);
        let body = self.under(parameter, &variable, body, Sort::FORMULA)?;
        let abbreviated = |connective: Connective| {
            Ok(Tree::new(Head::Notation(connective.name()), [body.bind(Head::Lambda, &variable)?]))
        };
        match quantifier {
            Quantifier::AllNumbers => {
                Tree::new(Head::Given, [variable.value(), body]).bind(Head::All, &variable)
            }
            Quantifier::ExistsNumber => abbreviated(Connective::ExistsNumber),
            Quantifier::Exists if sort == Sort::NUMBER => abbreviated(Connective::Exists),
            Quantifier::Exists => {
                let z = Variable::fresh("Z", Sort::FORMULA);
                let case = body.implies(z.value()).bind(Head::All, &variable)?;
                case.implies(z.value()).bind(Head::All, &z)
            }
            _ => body.bind(Head::All, &variable),
        }
    }

    /// A name with no arguments is the function or the predicate itself.
    fn call(&mut self, name: &Word, arguments: &[Phrase]) -> Result<(Sort, Tree)> {
        let simple = |head, sort: Sort| (head, sort, vec![Sort::NUMBER; sort.arity()]);
        let is_proof =
            || Fault::new(format!("{} is a proof, and no part of a formula", quoted(&name.text)));
        let (head, sort, sorts) = match (self.local(&name.text), &self.recursive) {
            (Some(Local::Variable(variable)), _) => {
                simple(Head::Free(variable.clone()), variable.sort)
            }
            (Some(Local::Datum(_, value)), _) if arguments.is_empty() => {
                return Ok((Sort::NUMBER, value.clone()));
            }
            (Some(_), _) => return Err(is_proof()),
            (None, Some((symbol, arity))) if *symbol.text == name.text => {
                simple(Head::Symbol(symbol.clone()), Sort::Function(*arity))
            }
            (None, _) => match self.global(&name.text).map_err(|fault| fault.at(&name.span))? {
                Meaning::Successor => simple(Head::Successor(1_u8.into()), Sort::Function(1)),
                Meaning::Null => simple(Head::Null, Sort::Predicate(1)),
                Meaning::Symbol(symbol) => {
                    let arity = self.theory.signature.arity(symbol).unwrap_or_default();
                    simple(Head::Symbol(symbol.clone()), Sort::Function(arity))
                }
                Meaning::Notation(notation) => {
                    let sorts = self.theory.notations.parameters(notation).to_vec();
                    (Head::Notation(notation.clone()), Sort::Predicate(sorts.len()), sorts)
                }
                _ => return Err(is_proof()),
            },
        };
        if arguments.is_empty() && sorts.iter().all(|sort| *sort == Sort::NUMBER) {
            return Ok((sort, Tree::abstraction(head, sorts.len())));
        }
        if arguments.len() != sorts.len() {
            let (name, given) = (quoted(&name.text), arguments.len());
            return Err(Fault::new(format!(
                "{name} takes {}, and has {given}",
                count(sorts.len())
            )));
        }
        Ok((sort.with_arity(0), Tree::new(head, self.phrases(arguments, &sorts)?)))
    }

    /// One equation of the next function symbol.
    pub(crate) fn equation(
        mut self,
        name: &Word,
        left: &Phrase,
        right: &Phrase,
    ) -> Result<Equation> {
        let arguments = match &left.kind {
            PhraseKind::Call(head, arguments) if head.text == name.text => arguments,
            _ => {
                return Err(Fault::new(format!("expected an equation for {}", quoted(&name.text)))
                    .at(&left.span));
            }
        };
        self.recursive = Some((self.theory.signature.next(&name.text), arguments.len()));
        let (patterns, variables): (Vec<_>, Vec<_>) =
            arguments.iter().map(|argument| self.pattern(argument)).collect::<Result<_>>()?;
        let mut body = self.phrase(right, Sort::NUMBER)?;
        limits::program_size(body.size()).map_err(|fault| fault.at(&right.span))?;
        for (index, variable) in variables.iter().enumerate() {
            body = variable.iter().try_fold(body, |body, variable| body.close(variable, index))?;
        }
        Ok(Equation { patterns, body, span: left.span.clone() })
    }

    fn pattern(&mut self, mut phrase: &Phrase) -> Result<(Pattern, Option<Variable>)> {
        let mut offset = BigUint::ZERO;
        loop {
            match &phrase.kind {
                PhraseKind::Number(n) => {
                    return Ok((Pattern { offset: offset + n, is_open: false }, None));
                }
                PhraseKind::Blank => return Ok((Pattern { offset, is_open: true }, None)),
                PhraseKind::Call(name, arguments) if arguments.is_empty() => {
                    return Ok((
                        Pattern { offset, is_open: true },
                        Some(self.declare(name, Sort::NUMBER)?),
                    ));
                }
                PhraseKind::Call(name, arguments) if name.text == "s" && arguments.len() == 1 => {
                    (offset, phrase) = (offset + 1_u8, &arguments[0]);
                }
                _ => {
                    let message = "a pattern is a numeral, a variable, `_`, or `s` of a pattern";
                    return Err(Fault::new(message).at(&phrase.span));
                }
            }
        }
    }
}

fn first_application(text: &str, phrase: &Phrase) -> Option<usize> {
    match &phrase.kind {
        PhraseKind::Call(name, parts) if name.text == text && !parts.is_empty() => {
            Some(parts.len())
        }
        PhraseKind::Call(_, parts) | PhraseKind::Operation(_, parts) => {
            parts.iter().find_map(|part| first_application(text, part))
        }
        PhraseKind::Binding(_, parameter, body) if parameter.name.text != text => {
            first_application(text, body)
        }
        _ => None,
    }
}

fn describe(sort: Sort) -> String {
    match sort {
        Sort::NUMBER => "a number".into(),
        Sort::FORMULA => "a formula".into(),
        Sort::Function(arity) => format!("a function of {}", count(arity)),
        Sort::Predicate(arity) => format!("a predicate of {}", count(arity)),
    }
}

fn count(arguments: usize) -> String {
    format!("{arguments} argument{}", if arguments == 1 { "" } else { "s" })
}
