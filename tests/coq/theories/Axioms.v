(* Classical principles in the forms that people assume. *)
Require Import ClassicalChoice ClassicalEpsilon ClassicalDescription Arith Lia List.

Definition unbounded n := exists m, n < m /\ forall k, k < m -> k <= n.
Lemma next n : unbounded n.
Proof. exists (S n); split; intros; lia. Qed.

Definition tertium := forall P : Prop, P \/ ~ P.
Theorem by_premise : tertium -> forall n, unbounded n.
Proof. intros em n; destruct (em (unbounded n)) as [H|[]]; auto using next. Qed.

Definition omniscience := forall f : nat -> bool, (exists n, f n = true) \/ forall n, f n = false.
Theorem by_omniscience : omniscience -> exists n, (4 <? n) = true.
Proof. intro lpo; destruct (lpo (Nat.ltb 4)) as [H|H]; [exact H|discriminate (H 9)]. Qed.

Axiom mirrored : forall P : Prop, ~ P \/ P.
Axiom clavius : forall P : Prop, (~ P -> P) -> P.
Axiom contraposition : forall P Q : Prop, (~ Q -> ~ P) <-> (P -> Q).
Axiom de_morgan : forall P Q : Prop, ~ (~ P /\ ~ Q) -> P \/ Q.
Axiom implication : forall P Q : Prop, (P -> Q) -> ~ P \/ Q.
Axiom not_all : forall (A : Type) (P : A -> Prop), ~ (forall x, P x) -> exists x, ~ P x.
Axiom markov : forall P : nat -> Prop, ~ (forall n, ~ P n) -> exists n, P n.

Theorem forms n : (exists a, n < a) /\ (exists b, n < b) /\ (exists c, n < c) /\ (exists d, n < d) /\
  (exists e, n < e) /\ (exists f, ~ f <= n) /\ exists g, n < g.
Proof.
  assert (H : exists m, n < m) by (exists (S n); lia).
  repeat split.
  - destruct (mirrored (exists m, n < m)); tauto.
  - apply clavius; auto.
  - apply (proj1 (contraposition True _)); tauto.
  - destruct (de_morgan (exists m, n < m) False); tauto.
  - destruct (implication _ _ (fun h : exists m, n < m => h)); tauto.
  - apply not_all; intro all; specialize (all (S n)); lia.
  - apply markov; intro none; apply (none (S n)); lia.
Qed.

Theorem split n : exists m, n < m.
Proof.
  pose proof (excluded_middle_informative (exists m, n < m)) as cases.
  elim cases; [easy|]; intros []; exists (n + 2); lia.
Qed.

Definition indicator (P : Prop) := if excluded_middle_informative P then 1 else 0.

Theorem decided n : exists a b, a = indicator (n < 5) /\ b = indicator (exists d, d * d = n).
Proof. eauto. Qed.

Fixpoint count A (P : A -> Prop) l :=
  match l with nil => 0 | cons x r => indicator (P x) + count A P r end.

Theorem counted n : exists c, c = count nat (fun x => 2 < x) (seq 0 n).
Proof. eauto. Qed.

Theorem undecided (f : nat -> nat) : exists a, a = indicator (forall n, f n = 0).
Proof. eauto. Qed.

Theorem chosen n : exists m, S n < m.
Proof.
  destruct (choice lt) as [f H]; [intro x; exists (x + 9); lia|].
  exists (f (f n)); pose proof (H n); pose proof (H (f n)); lia.
Qed.

Theorem chosen_classically n : exists m, n < m * m.
Proof.
  apply NNPP; intro none.
  destruct (choice (fun x y => x < y * y)) as [f H]; [|now apply none; exists (f n)].
  intro x; apply NNPP; intro no; apply no; exists (S x); nia.
Qed.

Theorem described n : exists a b c, n < a /\ b + 1 = n + 3 /\ n <= c * c.
Proof.
  destruct (constructive_indefinite_description (fun x => n < x)) as [a A]; [exists (n + 9); lia|].
  destruct (constructive_definite_description (fun x => x + 1 = n + 3)) as [b B].
  { exists (n + 2); split; lia. }
  exists a, b, (epsilon (inhabits 0) (fun c => n <= c * c)); repeat split; auto.
  apply (epsilon_spec (inhabits 0) (fun c => n <= c * c)); exists n; nia.
Qed.

Definition smallest (P : nat -> Prop) (H : exists n, P n) := constructive_indefinite_description _
  (dec_inh_nat_subset_has_unique_least_element P (fun n => classic (P n)) H).

Theorem any_list : exists l : list nat, l = l.
Proof.
  destruct (constructive_indefinite_description (fun l : list nat => l = l)) as [l E];
    [now exists nil|now exists l].
Qed.

Axiom bound : forall n : nat, n < 7.

Theorem trusting : exists x, forall y, y < x.
Proof. exists 7; exact bound. Qed.

Axiom alone : forall n, n < 5 -> 0 = n.

Theorem trusting_uniqueness : exists! x, x < 5.
Proof. exists 0; split; [lia|exact alone]. Qed.

(* These have the shape of description, and a value of their own. *)
Definition fifth (P : nat -> Prop) (H : ~ ~ P 5) : {x | P x} := exist P 5 (NNPP _ H).
Definition hundredth (P : nat -> Prop) (decide : forall n, {P n} + {~ P n}) (H : exists n, P n) :=
  match decide 100 with left h => exist P 100 h | _ => constructive_indefinite_description P H end.

Definition either_way (f : nat -> nat) : {x | x < 9} + ({x | x < 9} -> False).
Proof. left; exists (if excluded_middle_informative (forall n, f n = 0) then 4 else 4).
  destruct excluded_middle_informative; lia. Defined.

Theorem with_a_side (f : nat -> nat) : exists n, n = 4.
Proof.
  exists (match either_way f with inl x => proj1_sig x | _ => 4 end); simpl.
  now destruct excluded_middle_informative.
Qed.

Theorem with_a_value : exists n, n = 5.
Proof. now exists (proj1_sig (fifth (fun _ => True) (fun k => k I))). Qed.

Theorem with_a_default : exists n, forall m, m + n = m + 100.
Proof. now exists (proj1_sig (hundredth (le 3) (le_dec 3) (ex_intro _ 3 (le_n 3)))). Qed.
