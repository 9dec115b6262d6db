"""The bound branch: a tree of splits whose leaves are closed by the cheapest proof that is enough."""
