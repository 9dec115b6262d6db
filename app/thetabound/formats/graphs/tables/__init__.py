"""Graphs as rows and columns: edge lists, adjacency matrices, CSV and workbooks."""
