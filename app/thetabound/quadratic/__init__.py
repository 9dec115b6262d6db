"""Bounds and witnesses for quadratic programs."""
