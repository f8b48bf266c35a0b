(* Where no other variant builds, what a sealed module hides counts as an axiom. *)
let implementation _ = raise Not_found
let is_sealed _ = true
