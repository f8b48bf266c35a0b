open Declarations

(* What is behind a module: a signature with its bodies, or an expression. *)
let implementation body = match body.mod_expr with
  | Struct signature -> Ok signature
  | Algebraic (NoFunctor expression) -> Error expression
  | Algebraic (MoreFunctor _) | Abstract | FullStruct -> Ok body.mod_type

let is_sealed body = match body.mod_expr with
  | Struct _ -> true
  | _ -> Option.has_some body.mod_type_alg
