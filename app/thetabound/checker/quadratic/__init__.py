"""The checker of bounds on quadratic programs."""
