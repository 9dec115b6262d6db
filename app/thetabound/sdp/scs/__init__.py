"""SCS through cvxpy: a check on the native solver, and the solver of the programs outside its family."""
