"""Rules that shrink a graph, or cut it into independent parts. They see only the conflicts."""
