use lamc_compiler::diagnostic::Source;
use lamc_vm::Machine;
use proptest::prelude::*;

use super::*;
use crate::code::{Code, Global};
use crate::kernel::{Name, Signature};
use crate::library::PARTS;
use crate::link::{Linked, Realizers};
use crate::load::load;

#[test]
fn every_library_proof_translates_to_a_proof_in_ha2() {
    let text = PARTS.map(|(name, _)| format!("Import {name} ;;")).concat();
    let check = || {
        let theory = load(&Source { name: "library".into(), text }, None).unwrap().theory;
        let (proved, trusted): (Vec<_>, Vec<_>) =
            (0..theory.lemmas.len()).partition(|&index| theory.lemmas[index].warning().is_none());
        certify(&theory, &proved).unwrap();
        assert!(proved.iter().any(|&index| theory.lemmas[index].name == "minimum"));
        assert_eq!(
            trusted.iter().map(|&index| &*theory.lemmas[index].name).collect::<Vec<_>>(),
            ["minimum_by_hand"]
        );

        // The check is no formality: a translation fails at another lemma's formula.
        let Evidence::Proved(proof) = &theory.lemmas[1].evidence else {
            panic!("`left` is proved")
        };
        let translated = Translator::new(&theory).translate(proof).unwrap().0;
        let checker = Checker::new(Logic::Intuitionistic, &theory.signature, &[]);
        assert!(checker.theorem(&translated, &formula(theory.statement(2)).unwrap()).is_err());
    };
    limits::guarded(|| {
        check();
        Ok(())
    })
    .unwrap();
}

/// The variables in scope: data, terms that give a numeral to their stack, and continuations.
#[derive(Clone, Default)]
struct Scope {
    data: Vec<Name>,
    terms: Vec<Name>,
    continuations: Vec<Name>,
}

/// Builds a term that gives a numeral to the top of its stack, as a list of choices says.
struct Builder(std::vec::IntoIter<u8>);

impl Builder {
    fn choose(&mut self, count: usize) -> usize {
        usize::from(self.0.next().unwrap_or(0)) % count
    }

    fn datum(&mut self, scope: &Scope) -> Code {
        let choice = self.choose(scope.data.len() + 4);
        scope.data.get(choice).map_or_else(|| Code::Numeral((choice % 4).into()), Code::from)
    }

    fn term(&mut self, scope: &Scope, depth: usize) -> Code {
        let [n, x, k] = ["n", "x", "k"].map(Name::fresh);
        let mut inner = scope.clone();
        match self.choose(if depth == 0 { 4 } else { 12 }) {
            1 => Code::Constant("s").on([self.datum(scope)]),
            2 => {
                let symbol = [Standard::Plus, Standard::Minus][self.choose(2)];
                Code::Global(Global::Function(symbol.name()))
                    .on([self.datum(scope), self.datum(scope)])
            }
            3 if !scope.terms.is_empty() => {
                Code::from(&scope.terms[self.choose(scope.terms.len())])
            }
            4 | 5 => {
                inner.data.push(n.clone());
                self.term(scope, depth - 1).on([self.term(&inner, depth - 1).under(&[&n])])
            }
            6 => {
                inner.terms.push(x.clone());
                self.term(&inner, depth - 1).under(&[&x]).on([self.term(scope, depth - 1)])
            }
            7 => {
                inner.data.push(n.clone());
                inner.terms.push(x.clone());
                let step = self.term(&inner, depth - 1).under(&[&n, &x]);
                Code::Constant("rec").on([
                    self.term(scope, depth - 1),
                    step,
                    Code::Numeral(self.choose(3).into()),
                ])
            }
            8..=10 if !scope.continuations.is_empty() => {
                let k = &scope.continuations[self.choose(scope.continuations.len())];
                Code::from(k).on([self.term(scope, depth - 1)])
            }
            8.. => {
                inner.continuations.push(k.clone());
                Code::Constant("cc").on([self.term(&inner, depth - 1).under(&[&k])])
            }
            _ => Code::from(&x).on([self.datum(scope)]).under(&[&x]),
        }
    }
}

fn answer(code: &Code) -> Option<String> {
    let (definitions, term) =
        Linked::new(&Theory::default(), code, Realizers::Literal).program(code.clone());
    let mut machine = Machine::new();
    definitions.load(&mut machine).unwrap();
    machine.eval(&term).unwrap().value().map(ToString::to_string)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(1000))]

    #[test]
    fn a_translated_process_reaches_the_answer_of_the_machine(choices in prop::collection::vec(any::<u8>(), 20..200)) {
        limits::renew_work();
        let (signature, stop) = (Signature::default(), Code::Constant("stop"));
        let head = Builder(choices.into_iter()).term(&Scope::default(), 6);
        let expected = answer(&head.clone().on([stop.clone()])).expect("every built term stops");
        let translated = process(&signature, &head, std::slice::from_ref(&stop)).unwrap();
        let reduced = reduce(&signature, &Default::default(), &translated, 1).unwrap();
        prop_assert_eq!(&reduced[0].to_string(), &expected);
        prop_assert_eq!(answer(&lower(&translated).on([stop])), Some(expected));
    }
}
