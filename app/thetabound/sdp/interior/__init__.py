"""The interior-point method, and the forms in which a program is given to it."""
