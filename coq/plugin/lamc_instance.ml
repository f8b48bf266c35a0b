(* The theorem, applied to the arguments as the user typed them.

   Coq reads each argument at the type of its binder. An implicit binder or a
   premise takes one only if there are more than the other binders need, and if
   it fits. So there can be several ways to hand them out, and the first is the
   one that gives each to the earliest binder that it fits. *)

open EConstr

type step =
  | Argument of Constr.t
  (* One that got no argument, with its proof from the excluded middle if any. *)
  | Premise of string * Constr.t option
  (* That of an equivalence, where 0 is from left to right. *)
  | Direction of int

(* A term and the type of its binder. What is left to be inferred or decided
   may come with a note on why. *)
type slot = Given of t * types | Left of t * types * string | Side of int

exception Rejected of string

let explain e = Pp.string_of_ppcmds (CErrors.print_no_report e)

let show env sigma t =
  Pp.string_of_ppcmds (Printer.pr_leconstr_env env sigma (Reductionops.nf_beta env sigma t))

let parse ?(scope = "") text = Lamc_grammar.parse ("(" ^ text ^ "\n)" ^ scope)

let implicits global =
  Impargs.(implicits_of_global global |> select_stronger_impargs |> List.map is_status_implicit)

let next_flag = function [] -> false, [] | flag :: later -> flag, later

let is_premise env sigma ty =
  let sort = Lamc_classical.expose env sigma (Retyping.get_type_of env sigma ty) in
  match Constr.kind (Unsafe.to_constr (Evarutil.nf_evar sigma sort)) with
  | Constr.Sort s -> Sorts.is_prop s || Sorts.is_sprop s
  | _ -> false

(* The name of each binder that is no premise, whether it is implicit, and its type. *)
let rec binders env sigma flags ty =
  match kind sigma (Lamc_classical.expose env sigma ty) with
  | Constr.Prod (x, a, b) ->
    let is_implicit, flags = next_flag flags in
    let inner = push_rel (Context.Rel.Declaration.LocalAssum (x, a)) env in
    let later = binders inner sigma flags b in
    let name = Pp.string_of_ppcmds (Names.Name.print (Context.binder_name x)) in
    if is_premise env sigma a then later
    else (name, is_implicit, Reductionops.is_arity env sigma a) :: later
  | _ -> []

(* The two implications of an equivalence. *)
let directions env sigma ty =
  let is_implication side = isProd sigma (Lamc_classical.expose env sigma side) in
  let is_and head = match kind sigma head with
    | Constr.Ind ((block, _), _) -> CString.is_suffix ".Init.Logic.and" (Names.MutInd.to_string block)
    | _ -> false in
  match kind sigma ty with
  | Constr.App (head, sides) when is_and head && Array.for_all is_implication sides ->
    Array.to_list sides
  | _ -> []

(* Numerals inside a list or a function have no scope of their own, so others
   are tried after the one that is open. Where the type is known, one reading is
   enough. *)
let readings env sigma text ty ~on_error =
  let scopes = if is_premise env sigma ty then [""] else [""; "%Z"; "%N"; "%positive"; "%nat"] in
  let is_closed_premise = is_premise env sigma ty && not (Evarutil.has_undefined_evars sigma ty) in
  let finished (sigma, t) =
    let sigma = Typeclasses.resolve_typeclasses ~fail:false env sigma in
    if Evarutil.has_undefined_evars sigma t && not (isEvar sigma t) then
      CErrors.user_err (Pp.str "The proof is unfinished.");
    sigma, t in
  let read scope =
    try
      let reading = Constrintern.interp_casted_constr_evars env sigma (parse ~scope text) ty in
      Some (if is_closed_premise then finished reading else reading)
    with e when CErrors.noncritical e -> on_error e; None in
  let all = Seq.filter_map read (List.to_seq scopes) in
  if Evarutil.has_undefined_evars sigma ty then all
  else fun () -> match all () with
    | Seq.Nil -> Seq.Nil
    | Seq.Cons (first, _) -> Seq.Cons (first, Seq.empty)

(* A failed attempt to read an argument at a binder. *)
type complaint = { left : int; binder : int; is_vague : bool; message : string }

(* If [is_lenient], a premise on which a tactic fails is left to be decided:
   [lia] gives up on a large [nat], which is no trouble to evaluate. *)
let rec hand_out env sigma ~is_lenient complain slots flags ty arguments () =
  let ty = Lamc_classical.expose env sigma ty in
  match kind sigma ty with
  | Constr.Prod (x, a, b) ->
    let is_implicit, flags = next_flag flags in
    let go_on slot arguments (sigma, value) =
      hand_out env sigma ~is_lenient complain (slot value :: slots) flags
        (Vars.subst1 value b) arguments in
    let leave note arguments () =
      go_on (fun t -> Left (t, a, note)) arguments (Evarutil.new_evar env sigma a) () in
    let inner = push_rel (Context.Rel.Declaration.LocalAssum (x, a)) env in
    let is_needed (_, is_implicit, _) = not is_implicit in
    let needed = List.length (List.filter is_needed (binders inner sigma flags b)) in
    let give text rest () =
      let failure = ref "" in
      let on_error e =
        failure := explain e;
        complain {
          left = List.length rest;
          binder = List.length slots;
          is_vague = Evarutil.has_undefined_evars sigma a;
          message = Printf.sprintf "--arg %s is not a %s\n%s" text (show env sigma a) !failure } in
      match readings env sigma text a ~on_error () with
      | Seq.Nil when is_lenient && is_premise env sigma a && CString.is_prefix "ltac:" text ->
        leave (Printf.sprintf "\n%s fails on it: %s" text !failure) rest ()
      | first -> Seq.flat_map (go_on (fun t -> Given (t, a)) rest) (fun () -> first) () in
    let given = match arguments with
      | text :: rest when List.length rest >= needed -> give text rest
      | _ -> Seq.empty in
    let is_optional = is_implicit || is_premise env sigma a in
    Seq.append given (if is_optional then leave "" arguments else Seq.empty) ()
  | _ ->
    let side n ty =
      hand_out env sigma ~is_lenient complain (Side n :: slots) [] ty arguments in
    match directions env sigma ty with
    | [] when arguments = [] -> Seq.return (sigma, List.rev slots) ()
    | sides -> Seq.flat_map (fun ways -> ways) (List.to_seq (List.mapi side sides)) ()

(* Nothing may be left to infer but premises. *)
let complete env theorem (sigma, slots) =
  let sigma = Typeclasses.resolve_typeclasses ~fail:false env sigma in
  let sigma = Evarconv.solve_unif_constraints_with_heuristics env sigma in
  let verify t ty =
    try Lamc_classical.verify env sigma t ty
    with e when CErrors.noncritical e ->
      raise (Rejected (Printf.sprintf "Coq's kernel rejects the term given for %s\n%s"
                         (show env sigma ty) (explain e))) in
  let closed t =
    if Evarutil.has_undefined_evars sigma t then raise Not_found;
    Unsafe.to_constr (Evarutil.nf_evar sigma t) in
  let checked t ty = let term = closed t in verify t ty; term in
  let argument t expected note =
    let ty = Retyping.get_type_of env sigma t in
    if isEvar sigma t && is_premise env sigma ty then
      let proof = try Lamc_classical.derive env (closed ty) with Not_found -> None in
      Premise (show env sigma ty ^ note, proof)
    else Argument (checked t expected) in
  let step = function
    | Side n -> Direction n
    | Given (t, ty) -> argument t ty ""
    | Left (t, ty, note) -> argument t ty note in
  let steps = List.map step slots in
  checked theorem (Retyping.get_type_of env sigma theorem), steps

let require_syntax text =
  try ignore (parse text)
  with e when CErrors.noncritical e ->
    failwith (Printf.sprintf "Coq cannot read `%s`\n%s" text (explain e))

(* A bare name is not given its implicit arguments yet. *)
let read_theorem env text =
  let sigma = Evd.from_env env in
  match Smartlocate.global_with_alias (Libnames.qualid_of_string (String.trim text)) with
  | global -> Evd.fresh_global env sigma global, implicits global
  | exception e when CErrors.noncritical e ->
    Constrintern.interp_constr_evars env sigma (parse text), []

let miscount text binders arguments =
  let is_wanted (_, is_implicit, is_type) = not (is_implicit && is_type) in
  match List.map (fun (name, _, _) -> name) (List.filter is_wanted binders) with
  | [] -> Printf.sprintf "`%s` takes no --arg" text
  | names when List.compare_lengths names arguments = 0 ->
    Printf.sprintf "Coq cannot infer all that `%s` and its arguments leave out" text
  | names ->
    Printf.sprintf "`%s` takes one --arg for each of: %s; it got %d"
      text (String.concat ", " names) (List.length arguments)

(* Each way is the theorem and what it is applied to. If there is none, the
   failure is about the last argument that any way has reached. *)
let ways text arguments =
  let env = Global.env () in
  List.iter require_syntax (text :: arguments);
  let (sigma, theorem), flags = read_theorem env text in
  let ty = Retyping.get_type_of env sigma theorem in
  let complaints = ref [] in
  let complain this = match !complaints with
    | last :: _ when this.left > last.left -> ()
    | last :: _ when this.left = last.left ->
      let is_repeated = List.exists (fun other -> other.binder = this.binder) !complaints in
      if not (this.is_vague || is_repeated) then complaints := this :: !complaints
    | _ -> complaints := [this] in
  let finish way =
    try Some (complete env theorem way) with
    | Rejected message -> failwith message
    | e when CErrors.noncritical e -> None in
  let all is_lenient =
    Seq.filter_map finish (hand_out env sigma ~is_lenient complain [] flags ty arguments) () in
  match (match all false with Seq.Nil -> all true | first -> first) with
  | Seq.Nil when !complaints = [] -> failwith (miscount text (binders env sigma flags ty) arguments)
  | Seq.Nil -> failwith (String.concat "\n" (List.rev_map (fun it -> it.message) !complaints))
  | first -> fun () -> first
