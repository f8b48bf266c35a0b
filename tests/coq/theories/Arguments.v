(* Theorems about things other than natural numbers, and with premises of each kind. *)
Require Import Classical Arith ZArith List Znumtheory.
Open Scope nat_scope.

Theorem first_such (P : nat -> Prop) (decide : forall n, {P n} + {~ P n}) bound :
  P bound -> exists n, P n /\ n <= bound.
Proof. intro H; destruct (decide 0); [exists 0|exists bound]; auto with arith. Qed.

Theorem twin {A} (x : A) : exists l, l = x :: x :: nil.
Proof. eauto. Qed.

Theorem hidden {n} : 0 < n -> exists m, S m = n.
Proof. destruct 1; eauto. Qed.

Theorem applied (f : Z -> Z) (l : list Z) : exists image, image = map f l.
Proof. eauto. Qed.

Theorem cofactor : forall d n, Nat.divide d n -> exists k, k * d = 2 * n.
Proof. intros d n [q ->]; exists (2 * q); ring. Qed.

Theorem bounded (f : nat -> nat) b : (forall i, f i <= b) -> exists gap, f 0 + gap = b.
Proof. intro H; exists (b - f 0); rewrite Nat.add_comm; apply Nat.sub_add, H. Qed.

Fixpoint all_even l := match l with nil => True | n :: r => Nat.Even n /\ all_even r end.

Theorem halves l : all_even l -> exists h, map (Nat.mul 2) h = l.
Proof.
  induction l as [|n l IH]; [now exists nil|].
  intros [[m ->] rest]; destruct (IH rest) as [h <-]; now exists (m :: h).
Qed.

Definition coprime a b := forall d, Nat.divide d a -> Nat.divide d b -> d = 1.

Theorem coprime_sum a b : coprime a b -> exists s, s = a + b.
Proof. eauto. Qed.

Theorem harmless n : (forall d, Nat.divide d n -> d = d) -> exists m, m = n.
Proof. eauto. Qed.

Theorem by_cases n : if n =? 0 then True else exists m, n = S m.
Proof. destruct n; simpl; eauto. Qed.

Definition before n (H : 0 < n) := proj1_sig (exist (fun _ => 0 < n) (n - 1) H).

Theorem dependent n (H : 0 < n) : before n H < 5 -> exists m, m = n.
Proof. intros _; apply NNPP; eauto. Qed.

Theorem of_even n : (forall k, (k * k * k - 2 = 1)%Z \/ Z.even n = true) -> exists m, m = n.
Proof. eauto. Qed.
