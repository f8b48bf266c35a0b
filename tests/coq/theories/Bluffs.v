(* Programs that are given a claim which turns out to be a bluff. *)
Require Import ClassicalDescription Lia.

(* Claims this of 0 first. *)
Lemma guessed n : exists x, forall k, x + k = n + k.
Proof.
  apply NNPP; intro none; apply none; exists 0; intro k.
  apply NNPP; intros _; apply none; now exists n.
Qed.

Definition choose (A B : Prop) (H : A \/ B) : {A} + {B}.
Proof. destruct (excluded_middle_informative A); [left|right]; tauto. Defined.

Theorem decided : exists n, 3 <= n.
Proof.
  destruct (guessed 3) as [n H].
  destruct (choose (3 < n) (n = 3)); [right; specialize (H 0); lia|exists n; lia..].
Qed.

Lemma decrement : exists f : forall n, n <> 0 -> nat, forall n H, S (f n H) = n.
Proof.
  exists (fun n => match n with 0 => fun H => False_rec _ (H eq_refl) | S m => fun _ => m end).
  now intros [|n] H.
Qed.

Theorem applied : exists m, S m = 7.
Proof.
  destruct decrement as [f F], (guessed 7) as [n H].
  assert (N : n <> 0) by (specialize (H 0); lia).
  exists (f n N); rewrite F; specialize (H 0); lia.
Qed.
