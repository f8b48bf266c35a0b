(* Declarations and their bodies. The environment shows a sealed module by its
   signature alone, and these functions look behind it. *)

open Names
open Declarations

let rec fields path =
  let body = match path with
    | MPdot (outer, label) ->
      let select = function
        | l, SFBmodule body when Label.equal l label -> Some body
        | _ -> None in
      (* The file that is being compiled is not a module yet. *)
      (try CList.find_map select (fields outer)
       with Not_found -> Global.lookup_module path)
    | _ -> Global.lookup_module path in
  match implementation body with
  | NoFunctor fields -> fields
  | MoreFunctor _ -> raise Not_found

and implementation body =
  let rec expand = function
    | MEident path ->
      let rename = Mod_subst.(map_mp path body.mod_mp empty_delta_resolver) in
      Modops.subst_signature rename (implementation (Global.lookup_module path))
    | MEwith (inner, _) -> expand inner
    | MEapply (inner, argument) ->
      match expand inner with
      | MoreFunctor (x, _, result) ->
        let pass = Mod_subst.(map_mbid x argument empty_delta_resolver) in
        Modops.subst_signature pass result
      | NoFunctor _ -> raise Not_found in
  match body.mod_expr with
  | Struct signature -> signature
  | Algebraic (NoFunctor expression) -> expand expression
  | Algebraic (MoreFunctor _) | Abstract | FullStruct -> body.mod_type

let hidden path label select =
  let named (l, field) = if Label.equal l label then select field else None in
  CList.find_map named (fields path)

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
  Global.body_of_constant_body Library.indirect_accessor (constant c)
  |> Option.map (fun (t, _, _) -> t)

let name c = KerName.to_string (Constant.canonical c)

(* The axioms that [terms] reach through the constants that [enters] accepts. *)
let axioms enters terms =
  let seen = Hashtbl.create 256 and pending = Stack.create () and found = ref [] in
  let rec visit t = match Constr.kind t with
    | Constr.Const (c, _) when not (Hashtbl.mem seen (name c)) ->
      Hashtbl.add seen (name c) ();
      Stack.push c pending
    | _ -> Constr.iter visit t in
  List.iter visit terms;
  while not (Stack.is_empty pending) do
    let c = Stack.pop pending in
    if is_axiom c then found := c :: !found
    else if enters (name c) then Option.iter visit (body c)
  done;
  !found
