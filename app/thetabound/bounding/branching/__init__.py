"""Branch and bound with a proof, for any problem: the tree, its open nodes, and the cores at work."""
