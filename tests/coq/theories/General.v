(* Lemmas about any proposition, which also mention it inside data. *)
Require Import ClassicalDescription.

Definition truth (P : Prop) := if excluded_middle_informative P then true else false.

Lemma truth_spec P : truth P = true <-> P.
Proof. unfold truth; now destruct excluded_middle_informative. Qed.

Lemma reflected P : truth P = true -> P.
Proof. apply truth_spec. Qed.

Lemma reflected_or P n : truth P = true -> P \/ n = 0.
Proof. left; now apply reflected. Qed.

Theorem by_truth : exists n, n = 3.
Proof. apply reflected, truth_spec; now exists 3. Qed.

Theorem by_truth_or : exists n, n = 3.
Proof.
  destruct (reflected_or (exists n, n = 3) 3) as [H|E]; [apply truth_spec; now exists 3|exact H|].
  exists 0; now rewrite E.
Qed.

Lemma same_or (P Q : Prop) n : (P, n) = (Q, n) -> (Q -> P) \/ n = 0.
Proof. left; injection H as ->; trivial. Qed.

(* The second case never arises, and its witness is wrong. *)
Theorem by_pair : exists n, forall m, m + n = m + 3.
Proof.
  destruct (same_or (exists n, forall m, m + n = m + 3) _ 3 eq_refl) as [H|E].
  - apply H; now exists 3.
  - exists 0; intro m; now rewrite E.
Qed.
