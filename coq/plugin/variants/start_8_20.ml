(* Runs [work] once the plugin has been loaded. That is while the command is
   parsed, but those before it have run. *)
let when_loaded name work =
  Mltop.declare_cache_obj (fun () -> Flags.in_synterp_phase := false; work ()) name
