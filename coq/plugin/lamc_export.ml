(* Answers questions about Coq's global environment, from the moment it is
   loaded until standard input ends.

   A question is one line. Its answer is one line of words that starts with
   "@lamc ok" or "@lamc error". Globals are numbered as they are mentioned,
   and free text is a word of hexadecimal bytes.

     apply TEXT...  whether the first term can be applied to the others, and
                    then the first way to do it
     next           the same for the next way
     axioms RULE... the axioms of that application, and the name of something
                    that Coq has not checked in full. It does not read the
                    constants under a -PREFIX, but for those under a +PREFIX
     library [NAME] the full name of a library, or of the file that Coq is in
     constants [NAME]  the type nat, and the constants that it declares
     outline N      the constant's shortest name, and its binders
     derive N       a proof of the constant from the excluded middle, if any
     constant N     its name, its type, and whether it has a body
     body N         its body
     inductive N    its name, whether it is coinductive, whether it is mutual,
                    its number of parameters, its type, and each constructor's
                    name, number of fields and type
     spelling N     the names of its projections, and for each constructor its
                    shortest name and which of its arguments are implicit

   [term] is the grammar of terms. *)

open Names
open Declarations

let answer = Buffer.create 65536
let word text = Buffer.add_char answer ' '; Buffer.add_string answer text
let number n = word (string_of_int n)
let flag b = number (Bool.to_int b)
let all write items = number (Array.length items); Array.iter write items
let list write items = all write (Array.of_list items)
let option write item = list write (Option.List.cons item [])

let text t =
  word "x";
  String.iter (fun c -> Printf.bprintf answer "%02x" (Char.code c)) t

let read_text w =
  let byte i = Char.chr (int_of_string ("0x" ^ String.sub w (2 * i + 1) 2)) in
  String.init (String.length w / 2) byte

let numbers : (string, int) Hashtbl.t = Hashtbl.create 256
let constants : (int, Constant.t) Hashtbl.t = Hashtbl.create 256
let inductives : (int, inductive) Hashtbl.t = Hashtbl.create 256

let mention table key global =
  if not (Hashtbl.mem numbers key) then begin
    Hashtbl.add table (Hashtbl.length numbers) global;
    Hashtbl.add numbers key (Hashtbl.length numbers)
  end;
  number (Hashtbl.find numbers key)

let constant c = mention constants (Lamc_lookup.name c) c

let inductive (block, i) =
  let name = KerName.to_string (MutInd.canonical block) in
  mention inductives (Printf.sprintf "%s %d" name i) (block, i)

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
  | Case (info, _, _, _, _, _, _) ->
    let motive, subject, branches = Lamc_terms.case (Lamc_lookup.block (fst info.ci_ind)) t in
    word "match"; inductive info.ci_ind;
    term motive; term subject; all term branches
  | Fix ((decreasing, i), group) -> fix i group; all number decreasing
  | CoFix (i, group) -> fix i group; number 0
  | Proj _ ->
    let p, record = Lamc_terms.projection t in
    word "project"; inductive (Projection.inductive p);
    number (Projection.arg p); term record
  | Var _ -> failwith "a section is still open at the end of the file"
  | Meta _ | Evar _ -> failwith "a term is incomplete"
  | _ -> word "primitive"

and fix i (names, types, bodies) =
  word "fix"; number i; all binder names; all term types; all term bodies

let describe_inductive (block, i) =
  let body = Lamc_lookup.block block in
  let one = body.mind_packets.(i) in
  let path = ModPath.to_string (KerName.modpath (MutInd.canonical block)) in
  let instance = Lamc_terms.instance (Declareops.inductive_polymorphic_context body) in
  let types = Inductive.type_of_constructors ((block, i), instance) (body, one) in
  word (path ^ "." ^ Id.to_string one.mind_typename);
  flag (body.mind_finite = CoFinite);
  flag (Array.length body.mind_packets > 1);
  number body.mind_nparams;
  term (Inductive.type_of_inductive ((body, one), instance));
  number (Array.length types);
  types |> Array.iteri (fun n t ->
      word (Id.to_string one.mind_consnames.(n));
      number one.mind_consnrealargs.(n);
      term t)

let shortest global =
  match Nametab.shortest_qualid_of_global Id.Set.empty global with
  | name -> Libnames.string_of_qualid name
  | exception Not_found -> "_"

let spell inductive =
  let projections = try Lamc_records.projections inductive with Not_found -> [] in
  let one = (Lamc_lookup.block (fst inductive)).mind_packets.(snd inductive) in
  (* A field that is defined has a projection, and is no argument of the constructor. *)
  let is_argument n _ =
    let later = List.length projections - n - 1 in
    Context.Rel.Declaration.is_local_assum (List.nth (fst one.mind_nf_lc.(0)) later) in
  let projection = function Some c -> shortest (GlobRef.ConstRef c) | None -> "_" in
  list word (List.map projection (List.filteri is_argument projections));
  number (Array.length one.mind_consnames);
  one.mind_consnames |> Array.iteri (fun n own ->
      let global = GlobRef.ConstructRef (inductive, n + 1) in
      word (match shortest global with "_" -> Id.to_string own | name -> name);
      list flag (Lamc_instance.implicits global))

(* The ways to apply the theorem that have not been given, and the terms of the
   last one that has. *)
let ways = ref Seq.empty
let given = ref []

let next_way () =
  let keep t = given := t :: !given; term t in
  let step = function
    | Lamc_instance.Argument t -> word "argument"; keep t
    | Lamc_instance.Premise (statement, proof) ->
      word "premise"; text statement; option keep proof
    | Lamc_instance.Direction side -> word "direction"; number side in
  match !ways () with
  | Seq.Nil -> flag false
  | Seq.Cons ((theorem, steps), later) ->
    ways := later;
    given := [];
    flag true; keep theorem; list step steps

let library = function
  | [] -> Global.current_dirpath ()
  | name :: _ -> ModPath.dp (Nametab.locate_module (Libnames.qualid_of_string name))

let outline c =
  let step = function
    | Lamc_outline.Binder (shown, is_optional) -> word "binder"; text shown; flag is_optional
    | Lamc_outline.Direction side -> word "direction"; number side in
  word (shortest (GlobRef.ConstRef c));
  list (list step) (Lamc_outline.of_constant c)

let respond question =
  let numbered table n = Hashtbl.find table (int_of_string n) in
  match String.split_on_char ' ' question with
  | "apply" :: theorem :: arguments ->
    ways := Lamc_instance.ways (read_text theorem) (List.map read_text arguments);
    next_way ()
  | ["next"] -> next_way ()
  | "axioms" :: rules ->
    let enters c =
      let name = Lamc_lookup.name c in
      let has sign = List.exists (fun rule -> CString.is_prefix rule (sign ^ name)) rules in
      has "+" || not (has "-" && Lamc_lookup.is_in_subfolder c) in
    let axioms, lax = Lamc_lookup.assumptions enters !given in
    list constant axioms;
    option word lax
  | ["impredicative"] -> flag (Environ.typing_flags (Global.env ())).impredicative_set
  | "library" :: name -> word (DirPath.to_string (library name))
  | "constants" :: name ->
    let env = Global.env () in
    let _, sample = Constrintern.interp_constr_evars env (Evd.from_env env) (Lamc_grammar.parse "Datatypes.nat") in
    term (EConstr.Unsafe.to_constr sample);
    list constant (Lamc_outline.constants (library name))
  | ["outline"; n] -> outline (numbered constants n)
  | ["derive"; n] ->
    let statement = (Lamc_lookup.constant (numbered constants n)).const_type in
    option term (Lamc_classical.derive (Global.env ()) statement)
  | ["constant"; n] ->
    let c = numbered constants n in
    word (Lamc_lookup.name c);
    term (Lamc_lookup.constant c).const_type;
    flag (not (Lamc_lookup.is_axiom c));
    flag (Lamc_lookup.is_in_subfolder c)
  | ["body"; n] ->
    (match Lamc_lookup.body (numbered constants n) with
     | Some t -> term t
     | None -> word "primitive")
  | ["inductive"; n] -> describe_inductive (numbered inductives n)
  | ["spelling"; n] -> spell (numbered inductives n)
  | _ -> failwith "the question is malformed"

let rec serve () =
  match input_line stdin with
  | exception End_of_file -> exit 0
  | question ->
    let refuse why =
      Buffer.clear answer; text why; " error" ^ Buffer.contents answer in
    Buffer.clear answer;
    let line = match respond question with
      | () -> " ok" ^ Buffer.contents answer
      | exception Failure why -> refuse why
      | exception e -> refuse (Lamc_instance.explain e) in
    Printf.printf "\n@lamc%s\n%!" line;
    serve ()

let () = Lamc_start.when_loaded "lamc.export" serve
