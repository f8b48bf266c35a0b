(* The motive, the subject and the branches of a match. *)
let case block t =
  let _, (motive, _), _, subject, branches = Inductive.expand_case_specif block (Constr.destCase t) in
  motive, subject, branches

let projection t = let p, _, record = Constr.destProj t in p, record
let instance = UVars.make_abstract_instance
