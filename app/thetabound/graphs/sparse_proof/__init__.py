"""Plans and writes the proofs of the low-rank solver's bounds."""
