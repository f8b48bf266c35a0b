//! The theorem itself: which kind of realizer it gets, and what its witness then rests on.
//!
//! | In order | The first guess is | So |
//! | --- | --- | --- |
//! | a direct realizer | right | nothing is checked, unless an axiom may be false |
//! | a classical one | perhaps a bluff | the conclusion must be checkable |
//! | a direct one with parts left out | right, if the run gets to it | as the first |

use super::data::all;
use super::guess::{Guesser, Scrutiny};
use super::{Known, Translator, classical};
use crate::code::{Code, Local, call};
use crate::formula::{Field, Formula, Mode, Quantifier, Reader};
use crate::goal::Goal;
use crate::known::{EQ, LOGICS};
use crate::library::Library;
use crate::term::{Global, Node, Role, Term, Variable};
use crate::{Legend, Realizer, Result};

const KAMIKAZE: &str = "\n--method kamikaze gives the guesses, one of which is right";

pub(crate) fn theorem(library: &Library, goal: &Goal, is_kamikaze: bool) -> Result<Realizer> {
    let axioms = Axioms::of(library)?;
    let plan = Plan { library, goal, axioms: &axioms };
    if !axioms.may_cast
        && let Ok(realizer) = plan.direct(false)
    {
        return Ok(realizer);
    }
    let refusal = match plan.classical(is_kamikaze) {
        Ok(realizer) => return Ok(realizer),
        Err(refusal) => refusal,
    };
    match (!axioms.may_cast).then(|| plan.direct(true)) {
        Some(Ok(realizer)) => Ok(Realizer { doubt: Some(refusal), ..realizer }),
        _ => Err(refusal),
    }
}

struct Plan<'a> {
    library: &'a Library,
    goal: &'a Goal,
    axioms: &'a Axioms,
}

impl Plan<'_> {
    fn direct(&self, is_hopeful: bool) -> Result<Realizer> {
        let translator = Translator { is_hopeful, ..Translator::new(self.library, Mode::Direct) };
        let scrutiny =
            if self.axioms.may_be_false { Scrutiny::Evaluation } else { Scrutiny::Nothing };
        self.realizer(translator, &self.goal.conclusion, scrutiny)
    }

    fn classical(&self, is_kamikaze: bool) -> Result<Realizer> {
        let (library, goal) = (self.library, self.goal);
        let allows_direct = !self.axioms.may_cast;
        let translator = Translator { allows_direct, ..Translator::new(library, Mode::Classical) };
        if goal.conclusion.is_checkable() {
            return self.realizer(translator, &goal.conclusion, Scrutiny::Evaluation);
        }
        // Only code mentions the bound, so nothing asks for its type.
        let no_type = Term::new(Node::Sort { is_prop: false });
        let horizon = Variable::new("horizon", no_type, None, Role::Numeral);
        let mut reader = Reader::of_conclusion(library).approximating(&horizon);
        let weaker = reader.read(&goal.statement)?;
        if !weaker.is_checkable() {
            return Err(goal.refusal(&weaker, ""));
        }
        let realizer = self.realizer(translator, &weaker, Scrutiny::Deepening(&horizon))?;
        if is_kamikaze { Ok(realizer) } else { Err(goal.refusal(&goal.conclusion, KAMIKAZE)) }
    }

    fn realizer(
        &self,
        mut translator: Translator<'_>,
        conclusion: &Formula,
        scrutiny: Scrutiny<'_>,
    ) -> Result<Realizer> {
        let goal = self.goal;
        translator.doubts_types = self.axioms.may_be_false || self.axioms.may_cast;
        let tests = goal.premises.iter().map(|premise| translator.test(&premise.1));
        let tests = all(tests.collect::<Result<_>>()?);
        let tests = self.with_premises(&mut translator, tests)?;
        let premises = self.define(&mut translator, "premises", tests);
        let mut proof = translator.erase(&goal.proof, Known::Nothing)?;
        proof = self.with_premises(&mut translator, proof)?;
        if !goal.premises.is_empty() {
            proof = self.call(&premises).on([proof, call("false_premises", [])]);
        }
        let proof = self.define(&mut translator, "proof", proof);

        let mut guesser = Guesser { translator: &mut translator, goal, scrutiny };
        let numbers = self.numbers(&guesser, conclusion)?;
        let program = |guesser: &mut Guesser<'_, '_>, name, ending| {
            let code = guesser.program(conclusion, self.call(&proof), ending)?;
            let code = self.with_premises(guesser.translator, code)?;
            Ok(self.define(guesser.translator, name, code))
        };
        let witness = program(&mut guesser, "witness", "silently")?;
        let search = match numbers {
            Some(_) => witness.clone(),
            None => program(&mut guesser, "witnesses", "by_name")?,
        };
        guesser.scrutiny = Scrutiny::Evaluation;
        let audit = matches!(scrutiny, Scrutiny::Nothing);
        let audit: Option<Result<_>> = audit.then(|| program(&mut guesser, "audit", "silently"));

        let is_evaluated = conclusion.is_checkable()
            && !conclusion.contains(&|part| is_believed(self.library, part));
        Ok(Realizer {
            numerals: goal.parameters.iter().map(|parameter| parameter.1.clone()).collect(),
            witness,
            search,
            legend: Legend(numbers),
            premises,
            audit: audit.and_then(Result::ok),
            doubt: None,
            files: Vec::new(),
            axioms: self.axioms.names.clone(),
            unchecked: self.axioms.unchecked.clone(),
            is_certified: is_evaluated || !translator.doubts_types,
            definitions: translator.script.finish(),
        })
    }

    /// The names of the witnesses, if all that there is to report are the numbers of the guess.
    fn numbers(
        &self,
        guesser: &Guesser<'_, '_>,
        conclusion: &Formula,
    ) -> Result<Option<Vec<String>>> {
        let guessed = guesser.guessed(conclusion)?;
        for fact in Goal::leading(conclusion).last().into_iter().flat_map(|last| last.parts()) {
            if self.goal.reports_any(self.library, fact)? {
                return Ok(None);
            }
        }
        let name = |x: &Variable| (x.role == Role::Numeral).then(|| x.local.name().to_owned());
        let names: Option<Vec<_>> = guessed.iter().map(|witness| name(&witness.variable)).collect();
        Ok(names.filter(|names| !names.is_empty()))
    }

    /// Binds the proofs of the premises that have been mentioned.
    fn with_premises(&self, translator: &mut Translator<'_>, mut code: Code) -> Result<Code> {
        for (proof, premise) in self.goal.premises.iter().rev() {
            if proof.local.is_used() {
                code = code.of(&proof.local).on([translator.construct(premise)?]);
            }
        }
        Ok(code)
    }

    fn parameters(&self) -> impl Iterator<Item = &Local> {
        self.goal.parameters.iter().map(|parameter| &parameter.0.local)
    }

    fn define(&self, translator: &mut Translator<'_>, wish: &str, body: Code) -> String {
        let name = translator.script.reserve(wish);
        translator.script.define(&name, self.parameters().cloned().collect(), body);
        name
    }

    fn call(&self, name: &str) -> Code {
        call(name, []).on(self.parameters().map(Local::code))
    }
}

/// Whether a check takes the realizer's word for it, or for the type of its witness.
fn is_believed(library: &Library, formula: &Formula) -> bool {
    let is_opaque =
        |witness: &Quantifier| !library.is_printable(&witness.variable.ty).unwrap_or(false);
    match formula {
        Formula::Equal { is_comparable, .. } | Formula::Member { is_comparable, .. } => {
            !is_comparable
        }
        Formula::Derivation(..) | Formula::Ignored => true,
        _ => formula.fields().into_iter().filter_map(Field::witness).any(is_opaque),
    }
}

/// What a proof assumes, beyond classical logic.
struct Axioms {
    /// Those that are mentioned outside the standard library.
    names: Vec<String>,
    unchecked: Option<String>,
    /// Whether one is the user's own, or something is unchecked. Those of the standard library are
    /// taken to be true, but for the `False` behind its old `admit`, and unless `Set` is impredicative.
    may_be_false: bool,
    /// Whether one equates types, which would pass off a realizer of one as a realizer of the other.
    may_cast: bool,
}

impl Axioms {
    fn of(library: &Library) -> Result<Self> {
        let (axioms, unchecked) = library.axioms(&[])?;
        let (mut names, mut may_be_false, mut may_cast) = (Vec::new(), unchecked.is_some(), false);
        for axiom in axioms {
            if !is_classical(library, axiom)? {
                let axiom = library.constant(axiom)?;
                names.push(axiom.path.clone());
                may_be_false |= !axiom.is_standard || Formula::of(library, &axiom.ty)?.is_false();
            }
        }
        let is_impredicative = library.is_impredicative()?;
        for axiom in library.axioms(&LOGICS)?.0 {
            if is_impredicative && !is_classical(library, axiom)? {
                names.push(library.constant(axiom)?.path.clone());
                may_be_false = true;
            }
            let conclusion = library.codomain(&library.constant(axiom)?.ty)?;
            if let Some([ty, _, _]) = library.operands(&conclusion, EQ)? {
                may_cast |= library.is_arity(&ty)?;
            }
        }
        names.sort();
        names.dedup();
        Ok(Self { names, unchecked, may_be_false, may_cast })
    }
}

fn is_classical(library: &Library, axiom: Global) -> Result<bool> {
    let ty = &library.constant(axiom)?.ty;
    Ok(library.is_proposition(ty)?
        && (classical::principle(&Formula::of(library, ty)?).is_some()
            || library.derivation(axiom)?.is_some()))
}
