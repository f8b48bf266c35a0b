open Mod_subst

let rename old path = Modops.subst_signature (map_mp old path (empty_delta_resolver path)) old

let pass x argument path =
  Modops.subst_signature (map_mbid x argument (empty_delta_resolver argument)) path
