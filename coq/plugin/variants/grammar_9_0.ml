let parse text = Procq.parse_string Procq.Constr.constr_eoi text
