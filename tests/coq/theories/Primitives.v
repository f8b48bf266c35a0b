(* The primitives on Z, N and positive, against Coq's own evaluation of them. *)
Require Import ZArith List.
Import ListNotations.

Definition order c := match c with Lt => -1 | Eq => 0 | Gt => 1 end%Z.
Definition each {A} (l : list A) (one : A -> list Z) (two : A -> A -> list Z) :=
  flat_map (fun a => one a ++ flat_map (two a) l) l.

Definition integers := each [-9; -4; -1; 0; 1; 2; 7]%Z
  (fun a =>
    [Z.succ a; Z.pred a; - a; Z.abs a; Z.sgn a; Z.double a; Z.succ_double a; Z.pred_double a; Z.div2 a;
     Z.sqrt a; Z.log2 a; Z.b2z (Z.even a); Z.b2z (Z.odd a); Z.of_nat (Z.to_nat a); Z.of_N (Z.to_N a);
     Z.of_nat (Z.abs_nat a); Z.of_N (Z.abs_N a); Zpos (Z.to_pos a);
     match a with Z0 => 5 | Zpos p => Zneg p | Zneg p => Zpos p~1 end]%Z)
  (fun a b =>
    [a + b; a - b; a * b; a / b; a mod b; Z.quot a b; Z.rem a b; a ^ b; Z.gcd a b; Z.max a b; Z.min a b;
     fst (Z.div_eucl a b); snd (Z.div_eucl a b); fst (Z.quotrem a b); snd (Z.quotrem a b); order (a ?= b);
     Z.land a b]%Z ++ map Z.b2z [a =? b; a <=? b; a <? b; a >=? b; a >? b]%Z).

Definition naturals := each [0; 1; 2; 4; 9]%N
  (fun a => map Z.of_N
    [N.succ a; N.pred a; N.double a; N.succ_double a; N.div2 a; N.sqrt a; N.log2 a; N.b2n (N.even a);
     N.b2n (N.odd a); N.of_nat (N.to_nat a); Npos (N.succ_pos a);
     match a with N0 => 5 | Npos p => Npos p~0 end]%N)
  (fun a b => order (a ?= b)%N :: map Z.of_N
    [a + b; a - b; a * b; a / b; a mod b; a ^ b; N.gcd a b; N.max a b; N.min a b; fst (N.div_eucl a b);
     snd (N.div_eucl a b); N.b2n (a =? b); N.b2n (a <=? b); N.b2n (a <? b)]%N).

Definition positives := each [1; 2; 3; 8; 9]%positive
  (fun a => Z.of_N (Pos.pred_N a) :: map Zpos
    [Pos.succ a; Pos.pred a; Pos.pred_double a; Pos.sqrt a; Pos.of_nat (pred (Pos.to_nat a));
     Pos.of_succ_nat (Pos.to_nat a); Pos.size a; match a with p~1 => p | p~0 => p~1 | 1 => 7 end]%positive)
  (fun a b => [Z.pos_sub a b; Z.pow_pos (Zneg a) b; order (a ?= b)%positive] ++
    map Zpos [a + b; a - b; a * b; a ^ b; Pos.gcd a b; Pos.max a b; Pos.min a b]%positive ++
    map Z.b2z [a =? b; a <=? b; a <? b]%positive).

Definition expected := Eval vm_compute in integers ++ naturals ++ positives.

Theorem differences : exists l,
  l = filter (fun p => negb (Z.eqb (fst p) (snd p))) (combine (integers ++ naturals ++ positives) expected).
Proof. eauto. Qed.
