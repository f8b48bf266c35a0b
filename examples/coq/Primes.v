(* Strong induction: every number above 1 has a divisor that nothing smaller divides. *)
Require Import Classical Arith Lia Wf_nat.

Definition prime p := 1 < p /\ forall d, d < p -> 1 < d -> p mod d <> 0.

Theorem prime_factor : forall n, 1 < n -> exists p, prime p /\ n mod p = 0.
Proof.
  induction n as [n IH] using (well_founded_induction lt_wf); intro Hn.
  destruct (classic (exists d, d < n /\ 1 < d /\ n mod d = 0)) as [(d & Hd & H1 & Hdiv)|Hno].
  - destruct (IH d Hd H1) as (p & Hp & Hpd).
    exists p; split; [assumption|].
    destruct Hp as [Hp _].
    apply Nat.mod_divide; [lia|].
    apply Nat.divide_trans with d; apply Nat.mod_divide; auto; lia.
  - exists n; repeat split; [assumption| |apply Nat.mod_same; lia].
    intros d ? ? ?; apply Hno; eauto.
Qed.
