//! Random proofs of true statements, in which data and proofs pass through polymorphic and dependent
//! functions that change nothing. Each must give the witness that it was built with.

use crate::command::*;

const HEADER: &str = "Require Import Classical Arith List ZArith.
Definition through (A : Type) (x : A) : A := x.
Definition alias (A : Type) : Type := A.
Record package := { carrier : Type; content : carrier }.
CoInductive stream (A : Type) := More : A -> stream A -> stream A.
CoFixpoint always A (x : A) : stream A := More A x (always A x).
Fixpoint delayed (A : Type) (k : nat) : Type := match k with O => A | S j => unit -> delayed A j end.
Definition either (A B : Type) (x : A) (y : B) (b : bool) : if b then A else B :=
  if b as b return (if b then A else B) then x else y.
";

/// Each takes a term `@t` of type `@T` to another that is convertible with it.
const DETOURS: &[&str] = &[
    "through @T @t",
    "@id @T @t",
    "through (alias @T) @t",
    "through (through Type @T) @t",
    "through (unit -> @T) (fun _ => @t) tt",
    "(fun x : alias @T => x) @t",
    "let X : Type := @T in (fun x : X => x) @t",
    "fst (@t, 0)",
    "snd (tt, @t)",
    "Nat.iter 2 (through @T) @t",
    "let x := @t in hd x (map (through @T) (x :: nil))",
    "fold_right (fun (_ : nat) (x : @T) => x) @t (seq 0 2)",
    "match @inl @T False @t with inl x => x | inr no => False_rect @T no end",
    "eq_rect 0 (fun _ => @T) @t 0 eq_refl",
    "@eq_rect Type @T (fun X => X) @t @T eq_refl",
    "projT2 (existT (fun X : Type => X) @T @t)",
    "proj1_sig (exist (fun _ : @T => True) @t I)",
    "content {| carrier := @T; content := @t |}",
    "nat_rect (fun _ => @T) @t (fun _ x => x) 2",
    "either @T nat @t 0 true",
    "either (0 <= 0) @T (le_n 0) @t false",
    "through (delayed @T 2) (fun _ _ => @t) tt tt",
    "match always @T @t with More _ x _ => x end",
    "(fun (F : Type -> Type) (out : forall X, F X -> X) => out @T) alias (fun _ x => x) @t",
    "(fun (A B : Type) (f : A -> B) (x : A) => f x) @T @T (through @T) @t",
    "(fun (P : nat -> Type) (all : forall k, P k) => all 0) (fun _ => @T) (fun _ => @t)",
    "(fun (A : Type) (_ : 0 = 0) (x : A) => x) @T eq_refl @t",
    "(fun (A : Type) (p : A * A) => snd p) @T (let x := @t in (x, x))",
];

/// A linear congruential generator, so that a failure repeats.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    fn wrap(&mut self, ty: &str, term: &str) -> String {
        let detour = |term: String, _| {
            let text = DETOURS[self.below(DETOURS.len())].replace("@T", &format!("({ty})"));
            format!("({} : {ty})", text.replace("@t", &format!("({term})")))
        };
        (0..2).fold(term.to_owned(), detour)
    }

    /// A proof of `exists m, n < m` with the witness `k + n`. A classical one bluffs with 0 first.
    fn proof(&mut self, k: usize, is_classical: bool) -> String {
        let goal = "exists m, n < m";
        let witness = self.wrap("nat", &format!("{k} + n"));
        let fact = self.wrap(&format!("n < {k} + n"), &format!("above {} n", k - 1));
        let right = self.wrap(goal, &format!("ex_intro (fun m => n < m) {witness} {fact}"));
        if !is_classical {
            return right;
        }
        let bluff = self.wrap("n < 0", &format!("False_ind (n < 0) (none {right})"));
        let wrong = self.wrap(goal, &format!("ex_intro (fun m => n < m) 0 {bluff}"));
        let refutation = self.wrap("False", &format!("none {wrong}"));
        self.wrap(goal, &format!("NNPP ({goal}) (fun none => {refutation})"))
    }
}

#[test]
#[ignore = "needs Coq"]
fn no_detour_loses_a_witness() {
    const PROOFS: usize = 100;
    for (seed, is_classical) in [(1, false), (2, true)] {
        let (mut random, mut source) = (Random(seed), HEADER.to_owned());
        source += "Lemma above k n : n < S k + n. Proof. apply le_n_S, Nat.le_add_l. Qed.\n";
        for k in 1..=PROOFS {
            let proof = random.proof(k, is_classical);
            source += &format!("Definition proof_{k} (n : nat) : exists m, n < m := {proof}.\n");
        }
        let all = (1..=PROOFS).rfold("I".into(), |rest, k| format!("(conj (proof_{k} n) {rest})"));
        source += &format!("Definition all n := {all}.");
        let witnesses: Vec<_> = (1..=PROOFS).map(|k| (k + 5).to_string()).collect();
        let project = folder(&[("Detours.v", &source)]);
        gives(&project.path().join("Detours.v"), &[("all 5", &witnesses.join(" "))]);
    }
}
