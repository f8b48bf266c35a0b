(* Statements and operations of the Mathematical Components. *)
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq div prime.
Require Import Classical.

Theorem first_big n : exists m, n <= m * m /\ forall k, k < m -> k * k < n.
Proof.
  apply: NNPP; apply.
  have some : exists m, n <= m * m by exists n; case: n => // n; rewrite leq_pmulr.
  case: (ex_minnP some) => m big least; exists m; split=> // k below.
  by rewrite ltnNge; apply/negP => /least; rewrite leqNgt below.
Qed.

Definition table := let l := [:: 0; 1; 2; 3; 4; 9; 13] in
  flatten [seq [:: a.*2; a./2; uphalf a; odd a : nat; prime a : nat; pdiv a; NatTrec.double a; NatTrec.odd a : nat] | a <- l] ++
  flatten [seq [:: a + b; a - b; a * b; a %/ b; a %% b; (edivn a b).1; (edivn a b).2; gcdn a b; a ^ (b %% 3);
    (a == b) : nat; (a <= b) : nat; (a %| b) : nat; modn_rec a b; (edivn_rec a b 2).1; (edivn_rec a b 2).2;
    NatTrec.add a b; NatTrec.mul a b; NatTrec.exp a (b %% 3);
    NatTrec.add_mul a b 5; NatTrec.mul_exp a (b %% 3) 2] | a <- l, b <- l].
Definition expected := Eval vm_compute in table.

Theorem differences : exists l, l = [seq p <- zip table expected | p.1 != p.2].
Proof. by eexists. Qed.
