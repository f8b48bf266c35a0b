(* One theorem for each kind of declaration and term. *)
Require Import Classical Arith Bool Lia List ZArith Program Recdef Wf_nat.
Import ListNotations.

Lemma by_contradiction (n : nat) : exists x, x = n.
Proof. apply NNPP; intro H; apply H; exists n; reflexivity. Qed.

Inductive tree := Node (label : nat) (children : forest)
with forest := Leaf | Grow (first : tree) (rest : forest).

Fixpoint weight t := match t with Node n f => n + weights f end
with weights f := match f with Leaf => 0 | Grow t r => weight t + weights r end.

Fixpoint full n := match n with 0 => Node 1 Leaf | S m => Node n (Grow (full m) (Grow (full m) Leaf)) end.

Theorem mutual : forall n, exists x, x = weight (full n) /\ full n <> full (S n).
Proof.
  intro n; destruct (by_contradiction (weight (full n))) as [x H]; exists x; split; [exact H|].
  intro E; apply (f_equal weight) in E; simpl in E; lia.
Qed.

Record interval := { low : nat; high : nat; width := high - low; ordered : low <= high }.
Definition around (n : nat) : interval. refine {| low := n; high := 2 * n |}; lia. Defined.

Theorem record : forall n, exists x, n + x = 2 * n.
Proof. intro n; exists (width (around n)); pose proof (ordered (around n)); unfold width; simpl in *; lia. Qed.

Set Primitive Projections.
Record point (A : Type) := { px : A; py : A }.
Unset Primitive Projections.

Theorem projection : forall n, exists x, n < x.
Proof. intro n; exists ({| px := n; py := n + 7 |}.(py nat)); simpl; lia. Qed.

Module Type Step.
  Parameter next : nat -> nat.
  Axiom grows : forall n, exists m, m = next n /\ n < m.
End Step.

Module Double : Step.
  Inductive box := Box (n : nat).
  Definition open b := match b with Box n => n end.
  Definition next n := open (Box (2 * n + 1)).
  Lemma grows : forall n, exists m, m = next n /\ n < m.
  Proof. intro n; exists (next n); unfold next; simpl; lia. Qed.
End Double.

Module Twice (S : Step) : Step.
  Definition next n := S.next (S.next n).
  Lemma grows : forall n, exists m, m = next n /\ n < m.
  Proof.
    intro n; destruct (S.grows n) as (a & -> & ?), (S.grows (S.next n)) as (b & ? & ?).
    exists b; unfold next; lia.
  Qed.
End Twice.

Module Quadruple := Twice Double.
Module Sealed : Step := Twice Quadruple.

Theorem modules : forall n, exists m, n < m.
Proof. intro n; destruct (Sealed.grows n) as (m & _ & H); now exists m. Qed.

Section Shifted.
  Variable k : nat.
  Hypothesis positive : 0 < k.
  Let twice := k + k.
  Theorem section : exists x, k < x /\ x <= twice.
  Proof. exists twice; unfold twice; lia. Qed.
End Shifted.

Theorem difference n m : n <= m -> exists d, n + d = m.
Proof. induction 1 as [|m _ [d IH]]; [exists 0|exists (S d)]; lia. Qed.

Inductive even : nat -> Prop := Zero : even 0 | Two n : even n -> even (S (S n)).

Theorem predicate : forall n, exists h, 2 * h = n + n.
Proof.
  intro n; assert (E : even (n + n)).
  { induction n; [constructor|]. rewrite Nat.add_succ_r; now constructor. }
  induction E as [|m _ [h IH]]; [exists 0|exists (S h)]; lia.
Qed.

Program Fixpoint digits n {measure n} : nat := if lt_dec n 10 then 1 else S (digits (n / 10)).
Next Obligation. apply (Nat.div_lt n 10); lia. Qed.

Function halvings n {measure (fun n => n) n} : nat := if n <=? 1 then 0 else S (halvings (n / 2)).
Proof. intros n H; apply Nat.leb_gt in H; apply Nat.div_lt; lia. Defined.

Theorem measures : forall n, exists x y, x = digits n /\ y = halvings n.
Proof. eauto. Qed.

CoInductive stream := More (n : nat) (rest : stream).
CoFixpoint from n := More n (from (n + 2)).
Fixpoint item n s := match n, s with 0, More x _ => x | S m, More _ r => item m r end.

Theorem coinductive : forall n, exists x, x = item n (from 1).
Proof. intro; apply by_contradiction. Qed.

Theorem integers : forall n, exists x, Z.of_nat x = Z.abs (5 - Z.of_nat n).
Proof. intro n; exists (Z.to_nat (Z.abs (5 - Z.of_nat n))); lia. Qed.

Theorem informative : forall n m, {x | n <= x /\ m <= x}.
Proof. intros n m; destruct (lt_eq_lt_dec n m) as [[|]|]; [exists m|exists m|exists n]; lia. Qed.

Theorem inner : forall n, exists x, n <= x /\ Nat.Even x.
Proof. intro n; exists (2 * n); split; [lia|now exists n]. Qed.

Fixpoint doubled n := match n with 0 => 1 | S m => let d := doubled m in d + d end.
Definition fibonacci n := fst (Nat.iter n (fun p => (snd p, fst p + snd p)) (0, 1)).

Theorem once : forall n, exists x y, x = doubled n /\ y = fibonacci n.
Proof. eauto. Qed.

Theorem least : forall n, exists x, n <= x * x.
Proof.
  intro n.
  destruct (dec_inh_nat_subset_has_unique_least_element (fun x => n <= x * x)) as (x & (H & _) & _).
  - intro; apply classic.
  - exists n; nia.
  - now exists x.
Qed.

(* Every built-in against Coq's own evaluation of it. *)
Definition table (l : list nat) :=
  flat_map (fun a => flat_map (fun b =>
    [a + b; a - b; a * b; a / b; a mod b; Nat.gcd a b; Nat.max a b; Nat.min a b; a ^ (b mod 4);
     Nat.b2n (a =? b); Nat.b2n (a <=? b); Nat.b2n (a <? b);
     match a ?= b with Eq => 0 | Lt => 1 | Gt => 2 end;
     fst (Nat.divmod a b 3 2); snd (Nat.divmod a b 3 2)]) l ++
    [pred a; Nat.div2 a; Nat.sqrt a; Nat.log2 a; Nat.b2n (Nat.even a); Nat.b2n (Nat.odd a);
     Z.to_nat (Z.of_nat a)]) l.
Definition expected := Eval vm_compute in table [0; 1; 2; 3; 4; 8; 9].

Theorem builtins : exists x, x = 1 /\ table [0; 1; 2; 3; 4; 8; 9] = expected.
Proof. exists 1; split; reflexivity. Qed.
