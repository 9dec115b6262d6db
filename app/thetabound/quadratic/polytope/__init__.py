"""What only programs on {y ≥ 0 : Ay = b} need: scaling, the simplex around the set, and local search."""
