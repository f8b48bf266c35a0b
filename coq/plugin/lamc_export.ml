(* Answers questions about Coq's global environment, from the moment it is
   loaded until standard input ends. It decides nothing.

   A question is one line. Its answer is one line of words that starts with
   "@lamc ok" or "@lamc error". Globals are numbered as they are mentioned.

     find NAME      the constant's number
     constant N     its name, its type, and whether it has a body
     body N         its body
     inductive N    its name, whether it is coinductive, its number of
                    parameters, its type, and each constructor's name,
                    number of fields and type

   [term] is the grammar of terms. *)

open Names
open Declarations

let answer = Buffer.create 65536
let word text = Buffer.add_char answer ' '; Buffer.add_string answer text
let number n = word (string_of_int n)
let flag b = number (Bool.to_int b)
let all write items = number (Array.length items); Array.iter write items

let numbers : (string, int) Hashtbl.t = Hashtbl.create 256
let constants : (int, Constant.t) Hashtbl.t = Hashtbl.create 256
let inductives : (int, inductive) Hashtbl.t = Hashtbl.create 256

let mention table key global =
  if not (Hashtbl.mem numbers key) then begin
    Hashtbl.add table (Hashtbl.length numbers) global;
    Hashtbl.add numbers key (Hashtbl.length numbers)
  end;
  number (Hashtbl.find numbers key)

let constant_name c = KerName.to_string (Constant.canonical c)
let constant c = mention constants (constant_name c) c

let inductive (block, i) =
  let name = KerName.to_string (MutInd.canonical block) in
  mention inductives (Printf.sprintf "%s %d" name i) (block, i)

(* The environment shows a sealed module by its signature alone. These
   functions look behind it. *)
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

let lookup_constant c =
  let behind () =
    hidden (Constant.modpath c) (Constant.label c)
      (function SFBconst body -> Some body | _ -> None) in
  if Environ.mem_constant c (Global.env ()) then
    let shown = Global.lookup_constant c in
    if Declareops.constant_has_body shown then shown
    else try behind () with Not_found -> shown
  else behind ()

let lookup_block block =
  if Environ.mem_mind block (Global.env ()) then Global.lookup_mind block
  else
    hidden (MutInd.modpath block) (MutInd.label block)
      (function SFBmind body -> Some body | _ -> None)

let binder x =
  word (match Context.binder_name x with
      | Name id -> Id.to_string id
      | Anonymous -> "_")

let rec term t =
  let open Constr in
  match kind t with
  | Rel i -> word "bound"; number (i - 1)
  | Sort s -> word "sort"; flag (Sorts.is_prop s || Sorts.is_sprop s)
  | Cast (t, _, _) -> term t
  | Prod (x, a, b) -> word "product"; binder x; term a; term b
  | Lambda (x, a, b) -> word "lambda"; binder x; term a; term b
  | LetIn (x, v, a, b) -> word "let"; binder x; term a; term b; term v
  | App (f, arguments) -> word "apply"; term f; all term arguments
  | Const (c, _) -> word "constant"; constant c
  | Ind (i, _) -> word "inductive"; inductive i
  | Construct ((i, n), _) -> word "constructor"; inductive i; number (n - 1)
  | Case (info, u, parameters, motive, invert, subject, branches) ->
    let _, motive, _, subject, branches =
      Inductive.expand_case_specif (lookup_block (fst info.ci_ind))
        (info, u, parameters, motive, invert, subject, branches) in
    word "match"; inductive info.ci_ind;
    term motive; term subject; all term branches
  | Fix ((decreasing, i), group) -> fix i group; all number decreasing
  | CoFix (i, group) -> fix i group; number 0
  | Proj (p, record) ->
    word "project"; inductive (Projection.inductive p);
    number (Projection.arg p); term record
  | Int _ | Float _ | Array _ -> word "primitive"
  | Var _ -> failwith "a section is still open at the end of the file"
  | Meta _ | Evar _ -> failwith "a term is incomplete"

and fix i (names, types, bodies) =
  word "fix"; number i; all binder names; all term types; all term bodies

let describe_inductive (block, i) =
  let body = lookup_block block in
  let one = body.mind_packets.(i) in
  let path = ModPath.to_string (KerName.modpath (MutInd.canonical block)) in
  let instance =
    Univ.make_abstract_instance (Declareops.inductive_polymorphic_context body) in
  let types = Inductive.type_of_constructors ((block, i), instance) (body, one) in
  word (path ^ "." ^ Id.to_string one.mind_typename);
  flag (body.mind_finite = CoFinite);
  number body.mind_nparams;
  term (Inductive.type_of_inductive ((body, one), instance));
  number (Array.length types);
  types |> Array.iteri (fun n t ->
      word (Id.to_string one.mind_consnames.(n));
      number one.mind_consnrealargs.(n);
      term t)

let respond question =
  let numbered table n = Hashtbl.find table (int_of_string n) in
  match String.split_on_char ' ' question with
  | ["find"; name] ->
    (match Smartlocate.global_with_alias (Libnames.qualid_of_string name) with
     | GlobRef.ConstRef c -> constant c
     | _ -> failwith (name ^ " is not a theorem"))
  | ["constant"; n] ->
    let c = numbered constants n in
    let body = lookup_constant c in
    word (constant_name c);
    term body.const_type;
    flag (match body.const_body with Undef _ -> false | _ -> true)
  | ["body"; n] ->
    let body = lookup_constant (numbered constants n) in
    (match Global.body_of_constant_body Library.indirect_accessor body with
     | Some (t, _, _) -> term t
     | None -> word "primitive")
  | ["inductive"; n] -> describe_inductive (numbered inductives n)
  | _ -> failwith "the question is malformed"

let rec serve () =
  match input_line stdin with
  | exception End_of_file -> exit 0
  | question ->
    let refuse text =
      " error " ^ String.map (function '\n' -> ' ' | c -> c) text in
    Buffer.clear answer;
    let line = match respond question with
      | () -> " ok" ^ Buffer.contents answer
      | exception Failure text -> refuse text
      | exception e -> refuse (Pp.string_of_ppcmds (CErrors.print e)) in
    Printf.printf "\n@lamc%s\n%!" line;
    serve ()

let () = serve ()
