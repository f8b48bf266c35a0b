(* Classical proofs whose first guess is wrong, so that the property has to be judged. *)
Require Import Classical Arith ZArith Bool Lia List Sorted Znumtheory.
Import ListNotations.
Open Scope nat_scope.

(* Guesses `wrong`, and backtracks to `right` as soon as the claim is used. *)
Lemma bluff {A} (P : A -> Prop) (wrong right : A) : P right -> exists x, P x.
Proof.
  intro H; apply NNPP; intro none; apply none; exists wrong.
  apply NNPP; intros _; apply none; now exists right.
Qed.

Inductive even : nat -> Prop := Zero : even 0 | Two n : odd n -> even (S n)
with odd : nat -> Prop := One n : even n -> odd (S n).

Theorem derived : exists n, even n.
Proof. apply (bluff _ 3 4); repeat constructor. Qed.

Theorem sorted : exists l, Sorted le l /\ Forall (fun n => Nat.divide 2 n) l.
Proof. apply (bluff _ [4; 2] [2; 4]); repeat constructor; [exists 1|exists 2]; reflexivity. Qed.

Fixpoint below b l := match l with [] => True | n :: r => n < b /\ below b r end.

Theorem recursive n : exists b, below b (repeat n n).
Proof. apply (bluff _ n (S n)); generalize n at 3; induction n0; simpl; auto. Qed.

Definition irreducible p := 1 < p /\ forall d, Nat.divide d p -> d = 1 \/ d = p.

Theorem prime_factor : forall n, 1 < n -> exists p, irreducible p /\ Nat.divide p n.
Proof.
  induction n as [n IH] using lt_wf_ind; intro big.
  destruct (classic (exists d, Nat.divide d n /\ d <> 1 /\ d <> n)) as [(d & D & A & B)|none].
  - assert (d <= n) by (apply Nat.divide_pos_le; [lia|exact D]).
    assert (d <> 0) by (destruct D; nia).
    destruct (IH d) as (p & P & Q); [lia|lia|].
    exists p; split; [exact P|exact (Nat.divide_trans _ _ _ Q D)].
  - exists n; split; [split; [exact big|]|apply Nat.divide_refl].
    intros d D; apply NNPP; intro K; apply none; exists d; tauto.
Qed.

Theorem integer_prime : exists p, prime p.
Proof. apply (bluff _ 9%Z 3%Z), prime_3. Qed.

Theorem greatest_divisor a b : exists g, Zis_gcd a b g.
Proof. apply (bluff _ 2%Z (Z.gcd a b)), Zgcd_is_gcd. Qed.

Theorem least n : exists m, n <= m /\ forall k, n <= k -> m <= k.
Proof. apply (bluff _ (S n) n); auto. Qed.

Theorem boolean n : exists m, forall k, (k <? m) && Nat.even k = true -> k < n.
Proof. apply (bluff _ (n + 2) n); intros k H; apply andb_prop in H; now apply Nat.ltb_lt. Qed.

Theorem chained n : exists m, forall i j, i < j -> j < m -> i + j < 2 * n.
Proof. apply (bluff _ (n + 2) n); lia. Qed.

Theorem factors : exists n, 1 < n /\ forall a b, n = a * b -> a = 1 \/ b = 1.
Proof. apply (bluff _ 4 2); split; [lia|]; intros [|[|[|a]]] b; nia. Qed.

Theorem interval : exists z, forall y, (-3 <= y < z)%Z -> (y * y < 10)%Z.
Proof. apply (bluff _ 5%Z 4%Z); nia. Qed.

Theorem bounded_choice n : exists m, forall k, k < m -> exists r, k + r * r < n /\ even r.
Proof. apply (bluff _ (S n) n); intros k H; exists 0; split; [lia|constructor]. Qed.

Definition lowest (f : nat -> nat) x := forall y, f x <= f y.

Theorem minimum (f : nat -> nat) : exists x, lowest f x.
Proof.
  apply NNPP; intro H.
  enough (K : forall m x, f x = m -> False) by exact (K _ 0 eq_refl).
  induction m as [m IH] using lt_wf_ind; intros x E.
  apply H; exists x; intro y; destruct (le_lt_dec (f x) (f y)) as [L|L]; [exact L|].
  exfalso; apply (IH (f y)) with y; [rewrite <- E; exact L|reflexivity].
Qed.

Theorem some_or_none : (exists n, 2 < n) \/ forall n, ~ 2 < n.
Proof. destruct (classic (exists n, 2 < n)); [now left|right; eauto]. Qed.

(* At d = 0 the equation does not bound k, and the test beside it needs more than k = 0. *)
Definition proper d n := exists k, (d * k =? n) && (1 <? k) = true.

Theorem improper : exists d, ~ proper d 0.
Proof. apply (bluff _ 0 1); intros [[|k] E]; discriminate. Qed.

(* No guess is a bluff, though the property has a classical proof and cannot be evaluated. *)
Theorem late : exists x, forall y, exists z, x + y < z.
Proof. exists 5; intro y; apply NNPP; intro H; apply H; exists (6 + y); lia. Qed.

Theorem constructive : exists x, forall y, x <= y + 3 /\ (y = 0 -> x = 3).
Proof. exists 3; lia. Qed.

(* Only under `exists` does `unique` say that there is no other witness. *)
Inductive within (limit : nat) (P : nat -> Prop) : Prop :=
  | Absurd (x : nat) : False -> within limit P
  | Within x : x < limit /\ P x -> within limit P.

Theorem within_limit : within 9 (unique (fun x => x = 6)).
Proof.
  destruct (bluff (fun x => x < 9 /\ unique (fun x => x = 6) x) 2 6) as [x H]; [|now apply Within with x].
  repeat split; auto; lia.
Qed.

Inductive tree := Node (label : nat) (children : list tree).

(* Some node has a child with its label, or has the label 0. *)
Fixpoint flawed (t : tree) : Prop := let (n, children) := t in
  (fix among (l : list tree) := match l with
     | [] => False
     | c :: r => ((let (m, _) := c in m) = n \/ flawed c) \/ among r
     end) children \/ n = 0.

Theorem repeats t : flawed t -> exists k, forall m, let (n, _) := t in k = 0 -> m * n = 0.
Proof. destruct t; intros [_| ->]; [exists 1; easy|exists 0; lia]. Qed.
