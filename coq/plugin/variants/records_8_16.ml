let projections (inductive : Names.inductive) = Structures.Structure.find_projections inductive
