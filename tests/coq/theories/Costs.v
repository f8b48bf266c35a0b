(* Proofs that are linear or better, and that a careless realizer makes exponential or unary. *)
Require Import Classical Arith ZArith Lia Euclid.

Fixpoint triangle n := match n with 0 => 0 | S m => n + triangle m end.

Lemma both n : (exists s, s = triangle n) /\ (exists d, d = triangle (S n) - triangle n).
Proof.
  induction n as [|n IH]; [split; [exists 0|exists 1]; reflexivity|].
  split; destruct IH as [[s A] [d B]]; [exists (s + d)|exists (d + 1)]; cbn [triangle] in *; lia.
Qed.

Theorem opened_twice n : exists s, s = triangle n.
Proof. apply both. Qed.

Theorem opened_twice_classically n : exists s, 2 * n <= s.
Proof.
  induction n as [|n IH]; [now exists 0|].
  apply NNPP; intro none; destruct (IH) as [a A], IH as [b B].
  apply none; exists (Nat.max a b + 2); lia.
Qed.

Fixpoint slow n := match n with S (S j as k) => slow k + slow j | _ => 1 end.

Lemma neighbours n : exists a b, a = slow n /\ b = slow (S n) /\ a <> 0 /\ b <> 0.
Proof.
  induction n as [|n (a & b & A & B & C)]; [exists 1, 1; auto|].
  exists b, (b + a); change (slow (S (S n))) with (slow (S n) + slow n); lia.
Qed.

Theorem slow_statement n : exists a, a = slow n.
Proof. destruct (neighbours n) as (a & b & A & _); eauto. Qed.

Theorem slow_lemma (n : nat) : exists a, 0 < a.
Proof. apply NNPP; intro H; destruct (neighbours n) as (a & b & _ & _ & C); apply H; exists a; lia. Qed.

Theorem library n : exists h e q r, (n = 2 * h \/ n = 2 * h + 1) /\ e <= 1 /\ n = q * 7 + r.
Proof.
  destruct (quotient 7 ltac:(lia) n) as (q & a & A & B), (modulo 7 ltac:(lia) n) as (r & b & C & D).
  pose (e := if Nat.Even_Odd_dec n then 0 else 1).
  assert (e <= 1) by (unfold e; destruct (Nat.Even_Odd_dec n); lia).
  destruct (Nat.Even_or_Odd n) as [[h E]|[h E]]; exists h, e, q, r; lia.
Qed.

Theorem wide (a : Z) : exists b, b = (Z.gcd (a ^ 20) (6 ^ 300) mod 1000)%Z.
Proof. eauto. Qed.

Variant halves (n : nat) : nat * nat -> Type := Halves q r : n = 2 * q + r -> r < 2 -> halves n (q, r).
Lemma halvesP n : halves n (n / 2, n mod 2).
Proof. induction n as [|n IH]; [|inversion IH]; constructor; auto using Nat.div_mod, Nat.mod_upper_bound. Qed.

Theorem viewed n : exists q r, n = 2 * q + r.
Proof. destruct (halvesP n); eauto. Qed.

(* These unfold to 2^32 operations. *)
Definition twice {A} (f : A -> A) x := f (f x).
Definition often {A} (f : A -> A) := twice (twice (twice (twice (twice f)))).

Theorem unfolded n : exists m, m = often (fun x => x + x) n.
Proof. eexists; reflexivity. Qed.

Theorem unfolded_test n : exists m, m = n \/ often (fun b => andb b b) (Nat.ltb m n) = true.
Proof. exists n; left; reflexivity. Qed.

(* Each level has a type twice the size of the last. *)
Inductive nest (A : Type) := Here (a : A) | Below (n : nest (A * A)).

Theorem nested : exists n, nest bool -> n = 2.
Proof. now exists 2. Qed.
