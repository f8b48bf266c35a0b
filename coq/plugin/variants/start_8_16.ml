(* Runs [work] once the plugin has been loaded. *)
let when_loaded name work = Mltop.declare_cache_obj work name
