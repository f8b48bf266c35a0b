(* Declarations and their bodies. The environment shows a sealed module by its
   signature alone, and these functions look behind it. *)

open Names
open Declarations

module Table = Hashtbl.Make (KerName)
module Paths = Hashtbl.Make (ModPath)

let remembered key compute =
  let known = Table.create 256 in
  fun c -> match Table.find_opt known (key c) with
    | Some result -> result
    | None -> let result = compute c in Table.add known (key c) result; result

(* To apply a functor copies all its fields. *)
let signatures = Paths.create 16

let rec find select = function
  | [] -> raise Not_found
  | first :: later -> match select first with Some it -> it | None -> find select later

let rec hidden : 'a. _ -> _ -> (_ -> 'a option) -> 'a = fun path label select ->
  match signature path with
  | NoFunctor fields -> find (fun (l, field) -> if l = label then select field else None) fields
  | MoreFunctor _ -> raise Not_found

and signature path =
  if not (Paths.mem signatures path) then Paths.add signatures path (implementation path);
  Paths.find signatures path

and implementation path =
  let body = match path with
    | ModPath.MPdot (outer, label) ->
      (* The file that is being compiled is not a module yet. *)
      (try hidden outer label (function SFBmodule body -> Some body | _ -> None)
       with Not_found -> Global.lookup_module path)
    | _ -> Global.lookup_module path in
  let rec expand = function
    | MEident other -> Lamc_signatures.rename other path (signature other)
    | MEwith (inner, _) -> expand inner
    | MEapply (inner, argument) ->
      match expand inner with
      | MoreFunctor (x, _, result) -> Lamc_signatures.pass x argument path result
      | NoFunctor _ -> raise Not_found in
  match Lamc_modules.implementation body with
  | Ok signature -> signature
  | Error expression -> expand expression

(* Whether a signature may hide what a module defines. It applies no functor to find out. *)
let rec is_hidden path =
  let rec head = function MEident path -> path | MEwith (e, _) | MEapply (e, _) -> head e in
  let is_made_hidden body = match Lamc_modules.implementation body with
    | Error expression -> is_hidden (head expression)
    | Ok _ -> false in
  match path with
  | ModPath.MPdot (outer, _) ->
    (try
       let body = Global.lookup_module path in
       Lamc_modules.is_sealed body || is_made_hidden body || is_hidden outer
     with Not_found -> true)
  | _ -> false

(* What a signature proves with [Qed], its module may define in another way. *)
let has_other_proof c shown = match shown.const_body with
  | OpaqueDef _ -> is_hidden (Constant.modpath c)
  | _ -> false

let declaration = remembered Constant.user @@ fun c ->
  let behind () =
    hidden (Constant.modpath c) (Constant.label c)
      (function SFBconst body -> Some body | _ -> None) in
  if Environ.mem_constant c (Global.env ()) then
    let shown = Global.lookup_constant c in
    if Declareops.constant_has_body shown && not (has_other_proof c shown) then shown
    else try behind () with Not_found -> shown
  else behind ()

(* A module that renames another shows an opaque constant as a definition that only names it. The
   two count as one, so it is the original that must be read. *)
let rec constant c =
  let found = declaration c in
  let is_original other =
    KerName.equal (Constant.canonical other) (Constant.canonical c)
    && not (KerName.equal (Constant.user other) (Constant.user c)) in
  match found.const_body with
  | Def t when Constr.isConst t && is_original (fst (Constr.destConst t)) ->
    constant (fst (Constr.destConst t))
  | _ -> found

let block block =
  if Environ.mem_mind block (Global.env ()) then Global.lookup_mind block
  else
    hidden (MutInd.modpath block) (MutInd.label block)
      (function SFBmind body -> Some body | _ -> None)

let is_axiom c = match (constant c).const_body with Undef _ -> true | _ -> false

(* A primitive has none. *)
let body c =
  Global.body_of_constant_body (Library.indirect_accessor [@alert "-deprecated"]) (constant c)
  |> Option.map (fun (t, _, _) -> t)

let name c = KerName.to_string (Constant.canonical c)

(* Each file of the standard library is, so a user's file with the name of its root is told apart. *)
let is_in_subfolder c =
  List.length (DirPath.repr (ModPath.dp (KerName.modpath (Constant.canonical c)))) > 2

(* What Coq took with its guard, positivity or universe checks off may be false. *)
let is_lax flags = not (flags.check_guarded && flags.check_positive && flags.check_universes)

(* The constants that a term mentions, each once, and the name of a lax type if it has one.
   A [match] can take out what a constructor defines with [let]. *)
let mentions t =
  let found = Table.create 16 and blocks = Table.create 16 and lax = ref None in
  let rec visit t = match Constr.kind t with
    | Constr.Const (c, _) -> Table.replace found (Constant.canonical c) c
    | Constr.Ind ((b, _), _) | Constr.Construct (((b, _), _), _) ->
      if not (Table.mem blocks (MutInd.canonical b)) then enter b (block b)
    | _ -> Constr.iter visit t
  and enter b body =
    Table.add blocks (MutInd.canonical b) ();
    if is_lax body.mind_typing_flags then lax := Some (MutInd.to_string b);
    let defined field = Option.iter visit (Context.Rel.Declaration.get_value field) in
    let constructor (fields, _) = List.iter defined fields in
    Array.iter (fun one -> Array.iter constructor one.mind_nf_lc) body.mind_packets in
  visit t;
  List.of_seq (Table.to_seq_values found), !lax

(* What the body of a constant mentions, or its type if it has none. *)
let uses = remembered Constant.canonical @@ fun c ->
  mentions (Option.default (constant c).const_type (body c))

let search enters roots =
  let seen = Table.create 256 and lax = ref None in
  let note = Option.iter (fun name -> lax := Some name) in
  let follow later (used, lax_type) = note lax_type; List.rev_append used later in
  let rec visit found = function
    | [] -> found, !lax
    | c :: later when Table.mem seen (Constant.canonical c) -> visit found later
    | c :: later ->
      Table.add seen (Constant.canonical c) ();
      if is_lax (constant c).const_typing_flags then note (Some (name c));
      visit (if is_axiom c then c :: found else found)
        (if enters c then follow later (uses c) else later) in
  visit [] (List.fold_left follow [] roots)

let loaded is_wanted = lazy (
  let add c shown found = if is_wanted c shown then c :: found else found in
  Environ.fold_constants add (Global.env ()) [])

let hidden_proofs = loaded has_other_proof

let suspects = loaded @@ fun _ shown ->
  not (Declareops.constant_has_body shown) || is_lax shown.const_typing_flags

let has_lax_type = lazy (
  Environ.fold_inductives (fun _ b any -> any || is_lax b.mind_typing_flags) (Global.env ()) false)

(* Whether any assumption has been loaded, perhaps behind a seal. *)
let has_assumptions enters =
  Lazy.force has_lax_type
  || List.exists enters (Lazy.force hidden_proofs)
  || search enters [Lazy.force suspects, None] <> ([], None)

(* The axioms that [terms] reach through the constants that [enters] accepts, and the name of
   something lax. To read proofs takes time, which is saved where there is nothing to find. *)
let assumptions enters terms =
  if has_assumptions enters then search enters (List.map mentions terms) else [], None
