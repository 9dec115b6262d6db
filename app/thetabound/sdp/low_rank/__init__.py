"""θ and θ′ of a large sparse graph, from one short vector for each vertex. docs/sparse.md has the method."""
