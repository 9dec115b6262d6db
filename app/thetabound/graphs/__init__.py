"""Bounds on the maximum weight clique and stable set."""
