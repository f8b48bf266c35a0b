(* The pigeonhole principle, by induction and the excluded middle. *)
Require Import Classical Arith Lia.

Lemma pigeonhole : forall n (f : nat -> nat),
  (forall i, i <= n -> f i < n) -> exists i j, i < j /\ j <= n /\ f i = f j.
Proof.
  induction n as [|n IH]; intros f H.
  - specialize (H 0); lia.
  - destruct (classic (exists i, i <= n /\ f i = f (S n))) as [(i & A & B)|N].
    + exists i, (S n); lia.
    + assert (D : forall i, i <= n -> f i <> f (S n)) by (intros i ? ?; apply N; eauto).
      destruct (IH (fun i => if f i =? n then f (S n) else f i)) as (i & j & A & B & C).
      * intros i Hi. pose proof (D i); pose proof (H i); pose proof (H (S n)).
        destruct (Nat.eqb_spec (f i) n); lia.
      * exists i, j. pose proof (D i); pose proof (D j).
        destruct (f i =? n) eqn:E, (f j =? n) eqn:F; rewrite ?Nat.eqb_eq, ?Nat.eqb_neq in *; lia.
Qed.

Theorem collision : forall n, 0 < n -> exists i j, i < j /\ (i * i) mod n = (j * j) mod n.
Proof.
  intros n Hn; destruct (pigeonhole n (fun i => (i * i) mod n)) as (i & j & ? & _ & ?); [|eauto].
  intros; apply Nat.mod_upper_bound; lia.
Qed.
