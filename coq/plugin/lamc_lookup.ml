(* Declarations and their bodies. The environment shows a sealed module by its
   signature alone, and these functions look behind it. *)

open Names
open Declarations

let rec find select = function
  | [] -> raise Not_found
  | first :: later -> match select first with Some it -> it | None -> find select later

let rec hidden : 'a. _ -> _ -> (_ -> 'a option) -> 'a = fun path label select ->
  match signature path with
  | NoFunctor fields -> find (fun (l, field) -> if l = label then select field else None) fields
  | MoreFunctor _ -> raise Not_found

and signature path =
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

let constant c =
  let behind () =
    hidden (Constant.modpath c) (Constant.label c)
      (function SFBconst body -> Some body | _ -> None) in
  if Environ.mem_constant c (Global.env ()) then
    let shown = Global.lookup_constant c in
    if Declareops.constant_has_body shown then shown
    else try behind () with Not_found -> shown
  else behind ()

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

module Table = Hashtbl.Make (KerName)

(* The constants that a term mentions, each once. *)
let mentions t =
  let found = Table.create 16 in
  let rec visit t = match Constr.kind t with
    | Constr.Const (c, _) -> Table.replace found (Constant.canonical c) c
    | _ -> Constr.iter visit t in
  visit t;
  List.of_seq (Table.to_seq_values found)

let uses =
  let known = Table.create 256 in
  fun c -> match Table.find_opt known (Constant.canonical c) with
    | Some used -> used
    | None ->
      let used = Option.cata mentions [] (body c) in
      Table.add known (Constant.canonical c) used;
      used

(* To read proofs takes time, which is saved where no axiom has been loaded. *)
let has_axioms = lazy (
  let is_one c shown = not (Declareops.constant_has_body shown) && is_axiom c in
  Environ.fold_constants (fun c shown any -> any || is_one c shown) (Global.env ()) false)

(* The axioms that [terms] reach through the constants that [enters] accepts. *)
let axioms enters terms =
  let seen = Table.create 256 in
  let rec search found = function
    | [] -> found
    | c :: later when Table.mem seen (Constant.canonical c) -> search found later
    | c :: later ->
      Table.add seen (Constant.canonical c) ();
      if is_axiom c then search (c :: found) later
      else search found (if enters (name c) then List.rev_append (uses c) later else later) in
  if Lazy.force has_axioms then search [] (List.concat (List.map mentions terms)) else []
