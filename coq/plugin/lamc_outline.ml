(* The constants of a library, and the binders of their statements as text. *)

open Names
open EConstr

type step =
  (* Its text, and whether it is implicit or follows from the excluded middle. *)
  | Binder of string * bool
  | Direction of int

let constants library =
  let add c _ found = if DirPath.equal (ModPath.dp (Constant.modpath c)) library then c :: found else found in
  Environ.fold_constants add (Global.env ()) []

(* One list of steps for each direction of each equivalence. *)
let rec paths env sigma flags ty =
  let ty = Lamc_classical.expose env sigma ty in
  match kind sigma ty, Lamc_instance.directions env sigma ty with
  | Constr.Prod (x, a, b), _ ->
    let is_implicit, flags = Lamc_instance.next_flag flags in
    let binder = match Context.binder_name x with
      | _ when Lamc_instance.is_premise env sigma a ->
        Binder (Lamc_instance.show env sigma a, Lamc_classical.derive env (Unsafe.to_constr a) <> None)
      | name -> Binder (Pp.string_of_ppcmds (Name.print name) ^ " : " ^ Lamc_instance.show env sigma a, is_implicit) in
    let inner = push_rel (Context.Rel.Declaration.LocalAssum (x, a)) env in
    List.map (List.cons binder) (paths inner sigma flags b)
  | _, [] -> [[]]
  | _, sides ->
    let side n ty = List.map (List.cons (Direction n)) (paths env sigma [] ty) in
    List.concat (List.mapi side sides)

let of_constant c =
  let env = Global.env () and global = GlobRef.ConstRef c in
  let sigma, theorem = Evd.fresh_global env (Evd.from_env env) global in
  paths env sigma (Lamc_instance.implicits global) (Retyping.get_type_of env sigma theorem)
