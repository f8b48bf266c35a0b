(* No sequence of natural numbers falls for ever. *)
Require Import Classical Lia.

Theorem no_descent : forall f : nat -> nat, exists i, f i <= f (S i).
Proof.
  intro f; apply not_all_not_ex; intro H.
  assert (K : forall i, f i + i <= f 0) by (induction i; [|specialize (H i)]; lia).
  specialize (K (S (f 0))); lia.
Qed.
