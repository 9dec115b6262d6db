"""The reduction rules, compiled for graphs that are too large to interpret them on."""

from thetabound.graphs.reductions import crown_flow, local_rules
from thetabound.runtime.jit import compile_module

apply_rules, lift = compile_module(local_rules.apply_rules, local_rules.lift)
augment, find_tight_crowns = compile_module(crown_flow.augment, crown_flow.find_tight_crowns)
