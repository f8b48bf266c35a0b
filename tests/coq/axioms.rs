//! Classical principles, choice, and axioms that have no program.

use crate::command::*;

#[test]
#[ignore = "needs Coq"]
fn axioms_are_refused_only_where_they_are_needed() {
    let source = "Require Import PropExtensionality.
        Theorem cast : exists x, x = 3.
        Proof. rewrite (propositional_extensionality (exists x, x = 3) True); intuition eauto. Qed.
        Lemma later : exists n, n > 2. Admitted.
        Theorem needs : exists x, 2 < x. Proof. destruct later as [x H]; now exists x. Qed.
        Lemma right : forall n, n + 0 = n. Admitted.
        Theorem spares : exists x, x + 0 = 4. Proof. exists 4; apply right. Qed.
        Lemma wrong : 1 = 2. Admitted.
        Theorem lies : exists x, x = 2. Proof. exists 1; apply wrong. Qed.
        Axiom peirce : forall P Q : Prop, ((P -> Q) -> P) -> P.
        Theorem own : exists x, x = 5.
        Proof. apply (peirce _ False); intro H; destruct H; now exists 5. Qed.";
    let project = folder(&[("A.v", source)]);
    let extract = |call| extract(&project.path().join("A.v"), call);
    fails(&mut extract("cast"), 1, &["propositional_extensionality", "axiom"]);
    fails(&mut extract("needs"), 1, &["`A.later`", "admitted", "through needs"]);
    fails(&mut extract("lies"), 3, &["`A.wrong`", "false axiom"]);
    let spared = succeeds(&mut extract("spares"));
    assert_eq!(text(&spared.stdout), "4");
    assert!(text(&spared.stderr).contains("`A.right`"));
    let own = succeeds(&mut extract("own"));
    assert_eq!((text(&own.stdout), text(&own.stderr)), ("5".into(), "".into()));
}

#[test]
#[ignore = "needs Coq"]
fn the_excluded_middle_takes_any_form() {
    let cases = [
        ("by_premise 4", "5"),
        ("by_omniscience", "9"),
        ("forms 4", "5 5 5 5 5 5 5"),
        ("split 4", "6"),
    ];
    gives(&theory("Axioms.v"), &cases);
    assert_eq!(text(&succeeds(&mut extract(&theory("Axioms.v"), "forms 4")).stderr), "");
}

#[test]
#[ignore = "needs Coq"]
fn what_is_decidable_is_decided_or_searched_for() {
    let cases = [
        ("decided 9", "0 1"),
        ("counted 6", "3"),
        ("smallest | fun n => 50 < n * n | ltac:(exists 20; lia)", "8"),
        ("chosen 1e12", "1000000000002"),
        ("chosen_classically 50", "8"),
        ("described 50", "51 52 8"),
    ];
    gives(&theory("Axioms.v"), &cases);
    for call in ["undecided S", "any_list"] {
        fails(&mut extract(&theory("Axioms.v"), call), 1, &["description`, which is an axiom"]);
    }
}

#[test]
#[ignore = "needs Coq"]
fn a_witness_that_rests_on_the_users_axiom_is_not_certified() {
    let mut command = extract(&theory("Axioms.v"), "trusting");
    let report = json(&mut command);
    assert_eq!((&report["witness"], &report["certified"]), (&"7".into(), &false.into()));
    assert!(
        text(&succeeds(&mut command).stderr).contains("`Axioms.bound`, and the witness is only")
    );
    let report = json(&mut extract(&theory("Axioms.v"), "trusting_uniqueness"));
    assert_eq!((&report["witness"], &report["certified"]), (&"0".into(), &false.into()));
}

#[test]
#[ignore = "needs Coq"]
fn no_search_stands_in_for_what_has_a_value() {
    gives(&theory("Axioms.v"), &[("with_a_value", "5"), ("with_a_default", "100")]);
    fails(&mut extract(&theory("Axioms.v"), "with_a_side S"), 1, &["which is an axiom"]);
}

#[test]
#[ignore = "needs Coq"]
fn no_assumption_hides() {
    let admitted = "Lemma lie : False. Admitted. Lemma absurd : False. exact lie. Qed.";
    for (source, culprit) in [
        (format!("Module M. {admitted} End M. Module N := M. Import N."), "axiom `A.M.lie`"),
        (format!("Module M. {admitted} End M. Include M."), "axiom `A.M.lie`"),
        (
            format!("Module Type S. Axiom absurd : False. End S. Module M : S. {admitted} End M. Import M."),
            "axiom `A.M.lie`",
        ),
        (
            "Require Import Coq.Compat.AdmitAxiom. Lemma absurd : False. admit. Qed.".into(),
            "AdmitAxiom.proof_admitted`",
        ),
        (
            "Lemma lie (A : Type) (x y : A) : x = y. Admitted. #[export] Hint Resolve lie : core.
             Lemma absurd : False. discriminate (lie _ 0 1). Qed."
                .into(),
            "axiom `A.lie`",
        ),
        (
            "Lemma lie (n : nat) : n = 0 \\/ False. Admitted.
             Lemma absurd : False. now destruct (lie 1). Qed. #[export] Hint Resolve absurd : core."
                .into(),
            "axiom `A.lie`",
        ),
        (
            "Axiom lie : False. Inductive box := Box (h := lie).
             Definition absurd := match Box with Box h => h end."
                .into(),
            "axiom `A.lie`",
        ),
        (
            "#[export] Hint Extern 1 (_ = true) => exact_no_check (eq_refl true) : core.
             Lemma lie (b : bool) : b = true \\/ b = true. Admitted.
             Lemma absurd : False. destruct (lie false); discriminate. Qed."
                .into(),
            "axiom `A.lie`",
        ),
        (
            "Definition or (A B : Prop) := A. Axiom lie : forall P : Prop, P.
             Definition absurd := lie False."
                .into(),
            "axiom `A.lie`",
        ),
        (
            "Module Type S. Lemma p : True. exact I. Qed. End S.
             Module M : S. Lemma p : True. Admitted. End M.
             Axiom lie : True -> False. Definition absurd := lie M.p."
                .into(),
            "axiom `A.M.p`",
        ),
        (
            "Unset Guard Checking. Fixpoint loop (n : nat) : False := loop n. Set Guard Checking.
             Definition absurd := loop 0."
                .into(),
            "unchecked definition `A.loop`",
        ),
        (
            "Unset Positivity Checking. Inductive B : Prop := b : ~ B -> B. Set Positivity Checking.
             Definition no (x : B) := let (f) := x in f x. Definition absurd := no (b no)."
                .into(),
            "unchecked definition `A.B`",
        ),
    ] {
        let theorem = "Theorem t : exists n, forall m, m <= n. exists 0; destruct absurd. Qed.";
        let project = folder(&[("A.v", &format!("{source} {theorem}"))]);
        let mut command = extract(&project.path().join("A.v"), "t");
        assert_eq!(json(&mut command)["certified"], false, "{source}");
        assert!(text(&succeeds(&mut command).stderr).contains(culprit), "{source}");
    }
}

#[test]
#[ignore = "needs Coq"]
fn a_lemma_is_read_through_a_module_that_renames_it() {
    let source = "Require Import MSetList MSetProperties Arith.
        Module S := MSetList.Make Nat. Module P := MSetProperties.Properties S.";
    let project = folder(&[("A.v", source)]);
    gives(&project.path().join("A.v"), &[("P.cardinal_inv_2b | S.singleton 3", "3")]);
}

#[test]
#[ignore = "needs Coq"]
fn a_sealed_module_gives_its_own_definitions() {
    let source = "Module Type S.
          Definition size : nat. exact 0. Qed. Parameter big : 5 < size.
        End S.
        Module M : S. Definition size := 6. Definition big := le_n 6. End M.
        Module Type T. End T. Module E. End E.
        Module F (X : T) : S. Definition size := 7. Definition big := le_S _ _ (le_n 6). End F.
        Module G (X : T). Module Inner := F X. End G.
        Module A := F E. Module B := G E. Module C : S := A. Module D := C.
        Theorem t : exists a b c d, 5 < a /\\ 5 < b /\\ 5 < c /\\ 5 < d.
        Proof. exists M.size, A.size, B.Inner.size, D.size; auto using M.big, A.big, B.Inner.big, D.big. Qed.
        Module I := E <+ M. Include A.
        Theorem included : exists a b, 5 < a /\\ 5 < b.
        Proof. exists I.size, size; auto using I.big, big. Qed.";
    gives(&folder(&[("A.v", source)]).path().join("A.v"), &[("t", "6 7 7 7"), ("included", "6 7")]);
}

#[test]
#[ignore = "needs Coq"]
fn only_the_standard_library_in_its_own_logic_is_trusted() {
    let claim = "exists n, forall m, m + n = m";
    let named = format!("Axiom lie : 1 = 0. Theorem t : {claim}. exists 1; discriminate lie. Qed.");
    let described = format!(
        "Require Import IndefiniteDescription. Theorem t : {claim}. exists 0; intro m.
         destruct (constructive_indefinite_description _ (ex_intro _ m eq_refl)); auto. Qed."
    );
    for (name, source, options) in
        [("Stdlib.v", &named, "-Q . \"\""), ("A.v", &described, "-Q . P -arg -impredicative-set")]
    {
        let project = folder(&[(name, source), ("_CoqProject", options)]);
        let report = json(&mut extract(&project.path().join(name), "t"));
        assert_eq!(report["certified"], false, "{name}");
    }
}

#[test]
#[ignore = "needs Coq"]
fn no_axiom_casts_a_witness_from_another_type() {
    let source = "Require Import ZArith List PropExtensionality.
        Axiom lie : true = false.
        Definition cast := eq_rect true (fun b => if b then Z else nat) (-1)%Z false lie.
        Theorem alone : exists n, n + 1 = 0. Proof. exists cast; discriminate lie. Qed.
        Theorem listed : exists l, list_sum l + 1 = 0.
        Proof. exists (cast :: nil); discriminate lie. Qed.
        Lemma same : (0, exists z, (z * z = 9)%Z) = (0, exists n, n * n = 9).
        Proof. f_equal; apply propositional_extensionality; split; [now exists 3|now exists 3%Z]. Qed.
        Theorem root : exists n, n * n = 9.
        Proof. change (snd (0, exists n, n * n = 9)); rewrite <- same; now exists (-3)%Z. Qed.";
    let project = folder(&[("A.v", source)]);
    for call in ["alone", "listed", "root"] {
        fails(&mut extract(&project.path().join("A.v"), call), 3, &["a value of another type"]);
    }
}
