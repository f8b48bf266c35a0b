(* The motive, the subject and the branches of a match. *)
let case block t =
  let _, motive, _, subject, branches = Inductive.expand_case_specif block (Constr.destCase t) in
  motive, subject, branches

let projection = Constr.destProj
let instance = Univ.make_abstract_instance
