//! The decision functions and refutations that are generated from statements.

use lamc_proofs::{Development, Method, Verdict};
use lamc_vm::{Datum, Limits, Machine};
use proptest::prelude::*;

#[derive(Clone, Debug)]
enum Formula {
    /// `a + offset`, a relation, and b. Both are variables, counted from the outermost.
    Atom(usize, u64, &'static str, usize),
    Constant(bool),
    Not(Box<Formula>),
    Binary(Box<Formula>, &'static str, Box<Formula>),
    /// Whether it is ∀, whether the bound is strict, and the variable that is the bound. That last
    /// number also picks the predicate for numbers.
    Bounded(bool, bool, usize, Box<Formula>),
}

impl Formula {
    fn text(&self, depth: usize) -> String {
        match self {
            Self::Atom(a, offset, sign, b) => {
                format!("(v{} + {offset} {sign} v{})", a % depth, b % depth)
            }
            Self::Constant(truth) => truth.to_string(),
            Self::Not(a) => format!("(¬{})", a.text(depth)),
            Self::Binary(a, sign, b) => format!("({} {sign} {})", a.text(depth), b.text(depth)),
            Self::Bounded(is_all, is_strict, bound, body) => {
                let (quantifier, link) = if *is_all { ("∀", "→") } else { ("∃", "∧") };
                let binder = match ["", "nat", "nat'"][bound / 2] {
                    "" => format!("{quantifier}ᴺv{depth}."),
                    nat => format!("{quantifier}v{depth}. {nat}(v{depth}) {link}"),
                };
                let (sign, body) = (if *is_strict { "<" } else { "≤" }, body.text(depth + 1));
                format!("({binder} v{depth} {sign} v{} {link} {body})", bound % depth)
            }
        }
    }

    fn holds(&self, values: &[u64]) -> bool {
        let value = |index: &usize| values[index % values.len()];
        match self {
            Self::Atom(a, offset, sign, b) => {
                let order = (value(a) + offset).cmp(&value(b));
                match *sign {
                    "=" => order.is_eq(),
                    "≠" => order.is_ne(),
                    "≤" => order.is_le(),
                    _ => order.is_gt(),
                }
            }
            Self::Constant(truth) => *truth,
            Self::Not(a) => !a.holds(values),
            Self::Binary(a, sign, b) => match (a.holds(values), *sign, b.holds(values)) {
                (a, "∧", b) => a && b,
                (a, "∨", b) => a || b,
                (a, "→", b) => !a || b,
                (a, _, b) => a == b,
            },
            Self::Bounded(is_all, is_strict, bound, body) => {
                let mut range = 0..value(bound) + u64::from(!is_strict);
                let holds = |n| body.holds(&[values, &[n]].concat());
                if *is_all { range.all(holds) } else { range.any(holds) }
            }
        }
    }
}

fn formula() -> impl Strategy<Value = Formula> {
    let relation = prop::sample::select(&["=", "≠", "≤", ">"][..]);
    let leaf = prop_oneof![
        5 => (0..6_usize, 0..3_u64, relation, 0..6_usize).prop_map(|(a, k, r, b)| Formula::Atom(a, k, r, b)),
        1 => any::<bool>().prop_map(Formula::Constant),
    ];
    leaf.prop_recursive(3, 8, 2, |inner| {
        let (inner, sign) =
            (inner.prop_map(Box::new).boxed(), prop::sample::select(&["∧", "∨", "→", "↔"][..]));
        prop_oneof![
            inner.clone().prop_map(Formula::Not),
            (inner.clone(), sign, inner.clone()).prop_map(|(a, s, b)| Formula::Binary(a, s, b)),
            (any::<(bool, bool)>(), 0..6_usize, inner)
                .prop_map(|((q, s), b, a)| Formula::Bounded(q, s, b, a)),
        ]
    })
}

/// Every guess, and the answer.
fn run(
    development: &Development,
    arguments: &[u64],
    method: Option<Method>,
) -> (Vec<String>, Option<Datum>) {
    let arguments: Vec<_> = arguments.iter().map(|&n| n.into()).collect();
    let program = development.program("t", &arguments, method).unwrap();
    let mut machine = Machine::new();
    machine.set_limits(Limits::default().steps(3_000_000));
    program.definitions.load(&mut machine).unwrap();
    let (sender, guesses) = std::sync::mpsc::channel();
    let on_guess = move |guess: &Datum| sender.send(guess.to_string()).unwrap();
    let report =
        machine.extract_with_guesses(&program.realizer, &program.driver, on_guess).unwrap();
    (guesses.try_iter().collect(), report.value().cloned())
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(120))]

    /// The proof first claims that A is true. If it is refuted, it claims that A is false.
    #[test]
    fn excluded_middle_decides_any_bounded_formula(a in formula(), x in 0..4_u64, y in 0..4_u64) {
        let text = format!("Import logic ;;
            Predicate A(v0, v1) := {} ;;
            Theorem t : ∀ᴺx y. ∃ᴺb. (b = 0 ∧ ¬A(x, y)) ∨ (b = 1 ∧ A(x, y)) :=
              λx y. case excluded_middle [¬A(x, y)] of
              | no → ⟨0, left ⟨refl, no⟩⟩
              | yes → ⟨1, right ⟨refl, by_contradiction yes⟩⟩ ;;", a.text(2));
        let development = Development::from_text("random.pa2", &text).unwrap();
        let truth = u8::from(a.holds(&[x, y]));
        for method in [Method::Decidable, Method::Friedman] {
            prop_assert_eq!(run(&development, &[x, y], Some(method)).1, Some(truth.into()));
        }
        let verify = |b: u8| development.verify("t", &[x.into(), y.into()], &b.into()).unwrap();
        prop_assert!(matches!((verify(truth), verify(1 - truth)), (Verdict::True, Verdict::False)));
    }
}

/// Each proof guesses 0, which is wrong, and gives it up only deep in the game over the statement.
#[test]
fn the_kamikaze_wins_games_with_alternating_quantifiers() {
    let games = [
        (
            "∀ᴺy. ∃ᴺz. ∀ᴺw. y = 3 → w = z + 2 → x = 1",
            "λy. ⟨7, λw _ _. refl⟩",
            "λy. compute z := y × y in ⟨z, λw _ _. retreat⟩",
        ),
        (
            "(∃ᴺy. ∀ᴺz. ∃ᴺw. w = y + z ∧ y = 3) → x = 1",
            "λ_. refl",
            "λ⟨y, h⟩. let ⟨w, _⟩ := h 4 in let ⟨v, _⟩ := h w in retreat",
        ),
        (
            "((∀ᴺy. y < 0) ∨ (∃ᴺy. y = 5)) → (∀ᴺy. y = y) ∧ ((∃ᴺy. y = 2) ∧ (∀ᴺy. y = y) → x = 1)",
            "λ_. ⟨λy. refl, λ_. refl⟩",
            "λh. ⟨λy. refl, λ⟨⟨y, _⟩, _⟩. case h of all → not_lt_zero (all 0) | ⟨z, _⟩ → retreat⟩",
        ),
        (
            "((∀ᴺy. y = y) → ∃ᴺy. y = 4) → (∀ᴺy. y = 4 → x = 1) ∨ (∀ᴺy. y < 0)",
            "λ_. left (λy _. refl)",
            "λh. let ⟨y, _⟩ := h (λy. refl) in left (λz _. retreat)",
        ),
        (
            "∀y. nat(y) → ∃z. nat'(z) ∧ ∀w. nat'(w) → y = 3 → w = z + 2 → x = 1",
            "λy. ⟨[7], λu. u 7, λw _ _. refl⟩",
            "λy. ⟨[_], nat_to_nat' y, λw _ _. retreat⟩",
        ),
        (
            "(∃y. nat(y) ∧ ∀z. nat(z) → ∃w. nat'(w) ∧ w = y + z) → x = 1",
            "λ_. refl",
            "λ⟨[y], n, h⟩. let ⟨[w], m, _⟩ := h (nat_succ n) in m (λv. retreat)",
        ),
    ];
    for (claim, honest, bluff) in games {
        let text = format!(
            "Import arithmetic ;; Predicate A(x) := {claim} ;;
             Theorem t : ∃ᴺx. A(x) :=
               by_contradiction (λk. let retreat : ⊥ := k ⟨1, {honest}⟩ in k ⟨0, {bluff}⟩) ;;"
        );
        let development = Development::from_text("game.pa2", &text)
            .unwrap_or_else(|errors| panic!("{}", errors[0]));
        assert_eq!(development.program("t", &[], None).unwrap().method, Method::Kamikaze);
        assert_eq!(run(&development, &[], None).0, ["0", "1"], "{claim}");
    }
}
