"""The bound branch: the global minimum on the simplex, by branching on its faces."""
