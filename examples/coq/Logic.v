(* Witnesses from Coq's logical tactics and from Classical_Pred_Type. *)
Require Import Classical Classical_Pred_Type Arith Bool Lia.

(* A boolean test that holds at 0 and fails at n changes somewhere. *)
Lemma boundary (p : nat -> bool) n :
  p 0 = true -> p n = false -> exists i, p i && negb (p (S i)) = true.
Proof.
  intros H0 Hn; apply not_all_not_ex; intro H.
  assert (K : forall i, p i = true).
  { induction i as [|i IH]; [assumption|].
    specialize (H i); rewrite IH in H; destruct (p (S i)); simpl in H; congruence. }
  congruence.
Qed.

Theorem last_cube : exists i, (i ^ 3 <? 500) && negb (S i ^ 3 <? 500) = true.
Proof. apply (boundary (fun i => i ^ 3 <? 500) 10); reflexivity. Qed.

Lemma drinker (P : nat -> Prop) : exists x, P x -> forall y, P y.
Proof.
  destruct (classic (forall y, P y)) as [H|H]; [exists 0; tauto|].
  apply not_all_ex_not in H; firstorder.
Qed.

Theorem drinks : forall n, exists x, x < 50 -> n < 50.
Proof. intro n; destruct (drinker (fun x => x < 50)) as [x H]; exists x; firstorder. Qed.

(* Of three booleans, two are equal. *)
Lemma two_of_three (f : nat -> bool) : exists i j, i < j /\ f i = f j.
Proof.
  apply NNPP; intro H.
  assert (K : forall i j, i < j -> f i <> f j) by firstorder.
  assert (f 0 <> f 1 /\ f 0 <> f 2 /\ f 1 <> f 2) by auto 6.
  destruct (f 0), (f 1), (f 2); intuition congruence.
Qed.

Theorem same_parity : exists i j, i < j /\ Nat.even i = Nat.even j.
Proof. apply two_of_three. Qed.

(* No sequence of naturals falls for ever. *)
Theorem no_descent : forall n, exists i, (n - 3 * i) <= (n - 3 * S i).
Proof.
  intro n.
  assert (H : ~ forall i, n - 3 * S i < n - 3 * i) by (intro H; specialize (H n); lia).
  destruct (not_all_ex_not _ _ H) as [i Hi]; exists i; lia.
Qed.

(* lia treats what is not arithmetic as an unknown. *)
Theorem unknowns : forall n, exists x, n <= x.
Proof.
  intro n; exists (n + 3).
  assert (H : (forall m : nat, exists k, k = m) /\ n < n + 3) by (split; [eauto|lia]).
  lia.
Qed.
