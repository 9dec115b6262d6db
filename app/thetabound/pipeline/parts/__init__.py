"""Solves a graph part by part: reductions make the parts, and their bounds add up to the whole's."""
