"""Graphs and vertex weights, from files and Python objects."""
