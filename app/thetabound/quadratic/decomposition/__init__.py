"""The bounds dcd, nowak and nesterov_l1. Their programs are outside the native family, so SCS solves them."""
