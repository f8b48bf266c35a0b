(* Witnesses of each kind of data, behind each kind of existential. *)
Require Import Classical Arith ZArith QArith Lia List String.
Import ListNotations.
Open Scope nat_scope.

Inductive tree A := Leaf | Node (left : tree A) (label : A) (right : tree A).
Arguments Leaf {A}.
Arguments Node {A}.
Inductive box (A : Type) := Box (content : A).
Record point := { px : Z; py : Z }.

Theorem data : exists z n p b l t o s r q w e v,
  (z, n, p, b) = ((-5)%Z, 6%N, 7%positive, true) /\ l = [[1]; []; [2; 3]] /\
  t = Node Leaf (-1)%Z (Node Leaf 2%Z Leaf) /\ o = Some (Box _ (1, 2, (3, tt))) /\
  s = @inr nat _ (Some 1) /\ r = {| px := -1; py := 2 |} /\ q = (-1 # 2)%Q /\
  w = "say ""hi"""%string /\ e = exist (le 1) 1 (le_n 1) /\ v = @nil nat.
Proof. repeat eexists. Qed.

Theorem long n : exists l, l = seq 0 n.
Proof. eauto. Qed.

Theorem two_facts n : exists2 m, n < m & m mod 7 = 0.
Proof.
  apply NNPP; intro H; apply H; exists (S (n / 7) * 7).
  - pose proof (Nat.mul_succ_div_gt n 7); lia.
  - apply Nat.mod_mul; lia.
Qed.

Theorem informative n : {a : nat & {b | n < a & a < b}}.
Proof. exists (S n), (S (S n)); lia. Qed.

Record clock t := { hours : nat; minutes : nat; small : minutes < 60; total : t = 60 * hours + minutes }.

Theorem split_time t : clock t.
Proof. exists (t / 60) (t mod 60); [apply Nat.mod_upper_bound|apply Nat.div_mod]; lia. Qed.

Theorem unique_gap a b : a <= b -> exists! d, a + d * d = a + (b - a) * (b - a).
Proof. intro H; apply NNPP; intro N; apply N; exists (b - a); split; [|intros d E]; nia. Qed.

Theorem sides n : (exists half, n = 2 * half) \/ (exists odd, n = odd /\ 0 < odd).
Proof. destruct (Nat.Even_or_Odd n) as [[h E]|[h E]]; [left; eauto|right; exists n; lia]. Qed.

Theorem inner n : exists i, i <= n /\ exists j, i < j /\ Nat.Even (2 * j).
Proof. exists n; split; [lia|]; exists (S n); split; [lia|now exists (S n)]. Qed.

Theorem inner_classical n : exists i, i <= n /\ exists j, i < j.
Proof. apply NNPP; intro H; apply H; exists n; split; [|exists (S n)]; lia. Qed.

Theorem later n : 0 <= n /\ (exists a, n < a) /\ exists b, b = [n].
Proof. repeat split; eauto with arith. Qed.

Theorem maybe n : n = 0 \/ exists m, n = S m.
Proof. destruct n; eauto. Qed.

Theorem function : exists f : nat -> nat, f 0 = 0.
Proof. now exists (fun n => n). Qed.

Record span := { low : nat; next := S low; high : nat; extent := high - low }.

Theorem defined_field : exists s, extent s = 7.
Proof. now exists {| low := 2; high := 9 |}. Qed.

(* The bound on x mentions a variable that comes after it. *)
Theorem past_members n : exists m, forall x (s : {k | k <= n}), x < proj1_sig s -> x < m.
Proof. exists n; intros x [k H] L; exact (PeanoNat.Nat.lt_le_trans _ _ _ L H). Qed.
