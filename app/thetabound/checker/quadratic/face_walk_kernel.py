"""The walk over faces, compiled for matrices that are too large to interpret it on."""

from thetabound.checker.quadratic import face_walk
from thetabound.runtime.jit import compile_module

(walk,) = compile_module(face_walk.walk)
