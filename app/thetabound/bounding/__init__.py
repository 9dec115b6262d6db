"""What graphs and quadratic programs share: the best bounds so far, and when to stop."""
