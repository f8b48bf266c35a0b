let parse text = Pcoq.parse_string Pcoq.Constr.constr_eoi text
