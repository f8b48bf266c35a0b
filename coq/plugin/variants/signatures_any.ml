(* Where no other variant builds, what a functor makes behind a seal counts as an axiom. *)
let rename _ _ _ = raise Not_found
let pass _ _ _ _ = raise Not_found
