open Mod_subst

let rename old path (signature : _ Declarations.functorize) =
  Modops.subst_signature (map_mp old path empty_delta_resolver) signature

let pass x argument _path = Modops.subst_signature (map_mbid x argument empty_delta_resolver)
