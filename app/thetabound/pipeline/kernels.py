"""Compiles every kernel ahead of its first use, as an image's build and a worker's start do."""


def compile_all() -> None:
    """Compile the kernels, or load them from the cache. It takes some seconds the first time."""
    from thetabound.checker.search import warm_up as warm_up_checker
    from thetabound.graphs.branch.compiled_search import warm_up as warm_up_search
    from thetabound.graphs.local_search.witness_search import warm_up as warm_up_local_search
    from thetabound.graphs.reductions.reduction import warm_up as warm_up_reductions
    from thetabound.graphs.sparse_relaxation import warm_up as warm_up_low_rank
    from thetabound.quadratic.branch.face_branching import warm_up as warm_up_face_enumeration

    warm_up_local_search()
    warm_up_reductions()
    warm_up_low_rank()
    warm_up_search()
    warm_up_checker()
    warm_up_face_enumeration()
