"""Graphs from Python values, which is also what JSON, printed lists and array files become."""
