(* Propositions and proofs that stand inside data. *)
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

Definition unpack (p : {T : Type & T}) : projT1 p := projT2 p.
Record package := Pack { content : Type; values : content * nat }.

Lemma unpacked_or (P : Prop) n : P -> P \/ n = 0.
Proof. intro H; left; exact (unpack (existT (fun T : Type => T) P H)). Qed.

Lemma opened_or (P : Prop) n : P -> P \/ n = 0.
Proof. intro H; left; exact (fst (values (Pack P (H, 0)))). Qed.

Theorem by_package : exists a b, forall m, m + a = m + 3 /\ m + b = m + 4.
Proof.
  destruct (unpacked_or (exists a, forall m, m + a = m + 3) 3) as [[a A]|E]; [now exists 3| |].
  - destruct (opened_or (exists b, forall m, m + b = m + 4) 4) as [[b B]|E]; [now exists 4| |].
    + now exists a, b.
    + exists 0, 0; discriminate.
  - exists 0, 0; discriminate.
Qed.

(* The realizer of a proof need not have that proof's constructor, or its fields. *)
Inductive coin : Prop := heads | tails.
Inductive face : coin -> Set := Up : face heads | Down : face tails.
Definition number {c} (f : face c) := match f with Up => 1 | Down => 2 end.
Definition thrown : face tails := Down.

Theorem by_proof_index : exists n, n = 2.
Proof. exists (number thrown); reflexivity. Qed.

Inductive reveals : inhabited nat -> Set := Reveals n : reveals (inhabits n).
Definition shown {i} (r : reveals i) := match r with Reveals n => n end.
Definition revealed : reveals (inhabits 6) := Reveals 6.

Theorem by_proof_view : exists n, n = 6.
Proof. exists (shown revealed); reflexivity. Qed.
