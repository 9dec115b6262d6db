"""The splitting method, which takes many cheap steps. It solves most programs alone."""
