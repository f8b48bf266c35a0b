let projections inductive = Structures.Structure.find_projections (Global.env ()) inductive
