(* Runs [work] once the plugin has been loaded. *)
let when_loaded name work = Mltop.(declare_cache_obj_full (interp_only_obj work) name)
