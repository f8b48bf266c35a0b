(* Proofs from the excluded middle, so that a classical principle needs no
   particular name or form. *)

let parse = Lamc_grammar.parse

let instance = "intro em; repeat intro; exact (em _)"

(* Splits on every proposition and predicate in sight, and on the goal. *)
let tautology = {|
  intro em; repeat intro; compute in * |-; compute;
  repeat match goal with
    | P : Prop |- _ =>
      lazymatch goal with _ : P \/ (P -> False) |- _ => fail | _ => pose proof (em P) end
    | P : _ -> Prop |- _ =>
      lazymatch goal with
        | _ : forall x, P x \/ (P x -> False) |- _ => fail
        | _ => pose proof (fun x => em (P x))
      end
  end;
  first [
    clear em; tauto
  | match goal with |- ?G => destruct (em G); [assumption | clear em; exfalso] end;
    solve [firstorder (solve [reflexivity | auto with nocore])] ]|}

(* Splits on the first side of a disjunction, as omniscience needs. *)
let dichotomy = {|
  intro em; repeat intro;
  match goal with |- ?A \/ _ => destruct (em A); [left; assumption | right; clear em] end;
  repeat intro;
  solve [eauto | match goal with |- ?b = _ => destruct b eqn:?; solve [reflexivity | exfalso; eauto] end]|}

(* The head of a type. No fixpoint is run, since one on a large [nat] would never end. *)
let expose env sigma ty =
  Reductionops.clos_whd_flags Lamc_reduction.all_but_fixpoints env sigma ty

let tactics env statement =
  let sigma = Evd.from_env env in
  let rec is_arity env ty = match EConstr.kind sigma (expose env sigma ty) with
    | Constr.Prod (x, a, b) ->
      is_arity (EConstr.push_rel (Context.Rel.Declaration.LocalAssum (x, a)) env) b
    | Constr.Sort _ -> true
    | _ -> false in
  match EConstr.kind sigma (expose env sigma (EConstr.of_constr statement)) with
  | Constr.Prod (_, domain, _) -> [instance; if is_arity env domain then tautology else dichotomy]
  | _ -> []

(* A proof of [(forall P, P \/ ~ P) -> statement], if a short search finds one. *)
let derive env statement =
  let attempt tactic =
    let read = Constrintern.interp_constr_evars env (Evd.from_env env) in
    let sigma, em = read (parse "(forall P : Prop, or P (not P))") in
    let goal = EConstr.(mkArrowR em (Vars.lift 1 (of_constr statement))) in
    let script = parse ("ltac:(timeout 10 (" ^ tactic ^ "))") in
    let sigma, proof = Constrintern.interp_casted_constr_evars env sigma script goal in
    EConstr.Unsafe.to_constr (Evarutil.nf_evar sigma proof) in
  (* The user's hints may bring in an assumption, even the statement itself. *)
  let assumes_more proof =
    let assumed terms =
      let axioms, lax = Lamc_lookup.assumptions (fun _ -> true) terms in
      List.length axioms, lax <> None in
    assumed [statement; proof] <> assumed [statement] in
  let first found tactic = match found with
    | Some _ -> found
    | None -> match attempt tactic with
      | proof -> if assumes_more proof then None else Some proof
      | exception e when CErrors.noncritical e -> None in
  List.fold_left first None (tactics env statement)
