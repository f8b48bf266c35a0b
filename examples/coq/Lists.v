(* Classical proofs about lists. *)
Require Import Classical Arith Lia List.
Import ListNotations.

(* A list that is not empty has a greatest element. *)
Lemma has_maximum (l : list nat) : l <> [] -> exists m, In m l /\ forall x, In x l -> x <= m.
Proof.
  induction l as [|a l IH]; [congruence|intros _].
  destruct (classic (l = [])) as [->|N].
  - exists a; simpl; intuition lia.
  - destruct (IH N) as (m & Hin & Hmax).
    destruct (Nat.leb_spec a m).
    + exists m; split; [now right|]. intros x [<-|Hx]; auto.
    + exists a; split; [now left|]. intros x [<-|Hx]; [lia|]. specialize (Hmax x Hx); lia.
Qed.

Definition squares n := map (fun i => i * i mod 101) (seq 0 (S n)).

Theorem greatest : forall n, exists m, In m (squares n) /\ forall x, In x (squares n) -> x <= m.
Proof. intro n; apply has_maximum; discriminate. Qed.

(* Some element is at least the average. *)
Lemma all_below (l : list nat) (b : nat) :
  (forall i, i < length l -> nth i l 0 < b) -> list_sum l + length l <= b * length l.
Proof.
  induction l as [|a l IH]; simpl; intro H; [lia|].
  assert (a < b) by (apply (H 0); lia).
  assert (list_sum l + length l <= b * length l).
  { apply IH; intros i Hi; apply (H (S i)); lia. }
  nia.
Qed.

Definition marks := [3; 9; 4; 27; 8; 1].

Theorem above_average : exists i, i < length marks /\ 9 <= nth i marks 0.
Proof.
  apply NNPP; intro H.
  assert (K : list_sum marks + length marks <= 9 * length marks).
  { apply all_below; intros i Hi.
    apply NNPP; intro N; apply H; exists i; lia. }
  simpl in K; lia.
Qed.
