open Declarations
open Mod_declarations

(* What is behind a module: a signature with its bodies, or an expression. *)
let implementation body = match mod_expr body with
  | Struct (_, fields) -> Ok (Modops.annotate_struct_body fields (mod_type body))
  | Algebraic (MENoFunctor expression) -> Error expression
  | Algebraic (MEMoreFunctor _) | Abstract | FullStruct -> Ok (mod_type body)

let is_sealed body = match mod_expr body with
  | Struct _ -> true
  | _ -> Option.has_some (mod_type_alg body)
