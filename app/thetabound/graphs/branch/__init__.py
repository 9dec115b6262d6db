"""The bound branch for graphs: a tree of splits, whose leaves are closed by exact search or by an SDP."""
