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

(* Tactics can make terms that only the kernel would refuse. *)
let verify env sigma t ty =
  let sigma = Evd.minimize_universes sigma in
  let cast = Evarutil.nf_evar sigma (EConstr.mkCast (t, Constr.DEFAULTcast, ty)) in
  if Evarutil.has_undefined_evars sigma cast then ignore (Typing.check env sigma t ty)
  else
    let env = Environ.set_universes (Evd.universes sigma) env in
    ignore (Typeops.infer env (EConstr.to_constr sigma cast))

(* By whole names, since the user may have an [or] too. *)
let excluded_middle () =
  let is_root root = Nametab.exists_cci (Libnames.path_of_string (root ^ ".Init.Logic.or")) in
  let logic = List.find is_root ["Corelib"; "Coq"] ^ ".Init.Logic" in
  parse (Printf.sprintf "(forall P : Prop, %s.or P (%s.not P))" logic logic)

(* A proof of [(forall P, P \/ ~ P) -> statement], if a short search finds one. *)
let derive env statement =
  let attempt tactic =
    let read = Constrintern.interp_constr_evars env (Evd.from_env env) in
    let sigma, em = read (excluded_middle ()) in
    let goal = EConstr.(mkArrowR em (Vars.lift 1 (of_constr statement))) in
    let script = parse ("ltac:(timeout 10 (" ^ tactic ^ "))") in
    let sigma, proof = Constrintern.interp_casted_constr_evars env sigma script goal in
    verify env sigma proof goal;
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
