"""What a run has proven so far, and when it may stop. It can be turned into a result at any moment."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from thetabound.bounding.certified import CertifiedBound, Witness
from thetabound.certificate.writing import Certificate
from thetabound.model.bounds import bound_specs
from thetabound.model.options import Options, specs_for
from thetabound.model.result import Bound, GraphSummary, Result, StopReason
from thetabound.runtime.machine import usable_cores
from thetabound.runtime.run import Progress, Run


@dataclass
class BestBounds:
    """The best witness, and the tightest certified value of each bound. Only its methods change them."""

    # The certificate's `problem`, `input` and `options`.
    statement: Mapping[str, Any]
    options: Options
    run: Run
    maximize: bool
    tolerance: float
    witness: Witness
    # Every bound that was asked for is here from the start, with some value that holds for it.
    bounds: dict[str, CertifiedBound]
    # Whether the optimum must be a whole number, so that a bound may be rounded down.
    integral: bool = False
    graph: GraphSummary | None = None
    warnings: list[str] = field(default_factory=list)

    def update_witness(self, witness: Witness) -> None:
        """Keep the witness if it is better than the one held. A proven one beats any with a caveat."""
        if (witness.caveat is None) != (self.witness.caveat is None):
            is_better = witness.caveat is None
        else:
            is_better = self._is_tighter(self.witness.value, witness.value)
        if is_better:
            self.witness = witness

    def update(self, name: str, bound: CertifiedBound) -> None:
        """Take `bound` if its name was asked for, but keep an earlier value and proof that are tighter."""
        held = self.bounds.get(name)
        if held is None:
            return
        if self._is_tighter(held.value, bound.value):
            bound = replace(bound, value=held.value, proof=held.proof, records=held.records, cuts=held.cuts)
        if held.lower_end and (bound.lower_end is None or bound.lower_end.value < held.lower_end.value):
            bound = replace(bound, lower_end=held.lower_end)
        self.bounds[name] = bound

    def add(self, name: str, bound: CertifiedBound) -> None:
        """Take up a bound that was not asked for at the start."""
        self.bounds.setdefault(name, bound)

    def drop(self, name: str) -> None:
        """Leave out a bound that was taken up, and is no longer needed."""
        self.bounds.pop(name, None)

    def amend(self, name: str, **details: Any) -> None:
        """Change what is known about a bound other than its value and proof, such as its `matrix`."""
        self.update(name, replace(self.bounds[name], **details))

    def finish(self, name: str, reason: StopReason | None, started: float) -> float:
        """Note why a bound that began at `started` has ended. Returns the time now."""
        now = self.run.elapsed
        if self.reason_to_stop(self.bounds[name].value) == "witness":
            reason = "witness"
        self.amend(name, stop_reason=reason, seconds=now - started)
        return now

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def allowance(self, value: float) -> float:
        """The largest gap at which a bound of this value has converged."""
        return self.tolerance * max(abs(value), self.witness.scale)

    def reason_to_stop(self, value: float) -> StopReason | None:
        """Why a bound that has reached `value` need go no further, converged or not."""
        if abs(value - self.witness.value) <= self.allowance(value):
            return "witness"
        return self.reason_to_stop_early(value)

    def reason_to_stop_early(self, value: float) -> StopReason | None:
        """Whether the target is decided, or the run is interrupted."""
        target = self.options.target
        if target is not None:
            witness_reaches_it = not self._is_tighter(self.witness.value, target)
            bound_excludes_it = self._is_tighter(self._rounded(self._tightest(value)), target)
            if witness_reaches_it or bound_excludes_it:
                return "target"
        return self.run.interruption()

    def interval(self) -> tuple[float, float]:
        """The proven lower and upper bound on the optimum."""
        bound = self._rounded(self._tightest())
        attained = int(self.witness.value) if self.integral else self.witness.value
        return (attained, bound) if self.maximize else (bound, attained)

    def optimal(self) -> bool:
        lower, upper = self.interval()
        return upper - lower <= (0 if self.integral else self.allowance(self._tightest()))

    def report(self, name: str, leaves: int | None = None) -> None:
        """Tell whoever is watching the run where the bound `name` stands."""
        if self.run.wants_report():
            bound = self.bound(name)
            progress = Progress(self.run.elapsed, *self.interval(), name, bound.value, bound.gap, leaves)
            self.run.report(progress, self.result)

    def result(self) -> Result:
        lower, upper = self.interval()
        claims = {**self.statement, "witness": self.witness.proof, "bounds": self._claims()}
        return Result(
            problem=self.statement["problem"],
            graph=self.graph,
            lower_bound=lower,
            witness=self.witness.solution,
            upper_bound=upper,
            optimal=self.optimal(),
            bounds={name: self.bound(name) for name in self.bounds},
            warnings=[*self.warnings, self.witness.caveat] if self.witness.caveat else list(self.warnings),
            options=self._options_in_effect(),
            certificate=Certificate(claims, self._records()),
            witness_proven=self.witness.caveat is None,
        )

    def bound(self, name: str) -> Bound:
        """The bound `name` as a result shows it."""
        certified = self.bounds[name]
        gap = self._gap(certified)
        converged = self.optimal() if name == "branch" else gap <= self.allowance(certified.value)
        reason = certified.stop_reason or self.reason_to_stop(certified.value) or "cancelled"
        if reason == "tolerance" and not converged:
            # The solver's own estimate met the tolerance, but the value that could be proven did not.
            reason = "stalled"
        has_cuts = bound_specs(self.statement["problem"])[name].has_cuts
        return Bound(
            value=certified.value,
            gap=gap if math.isfinite(gap) else None,
            converged=converged,
            stop_reason=reason,
            seconds=round(certified.seconds, 6),
            cuts=(certified.cuts or 0) if has_cuts else None,
            enclosure=[certified.lower_end.value, certified.value] if certified.lower_end else None,
            _matrix=certified.matrix,
            _vectors_from=certified.vectors_from,
        )

    def _gap(self, certified: CertifiedBound) -> float:
        """How far the bound may be from its relaxation's exact value."""
        # The witness is feasible for every relaxation, so it limits every gap.
        reached = [self.witness.value]
        if certified.primal_value is not None:
            reached.append(certified.primal_value)
        distance = certified.value - max(reached) if self.maximize else min(reached) - certified.value
        return math.nextafter(distance, math.inf) if distance > 0 else 0.0

    def _claims(self) -> dict[str, dict[str, Any]]:
        """Each bound's value and proof. A proof that several bounds share is written once."""
        claims: dict[str, dict[str, Any]] = {}
        owners: dict[int, str] = {}
        for name, certified in self.bounds.items():
            owner = owners.setdefault(id(certified.proof), name)
            proof = certified.proof if owner == name else {"same_as": owner}
            claims[name] = {"value": certified.value, **proof}
            if certified.lower_end:
                claims[name]["lower_end"] = {"value": certified.lower_end.value, **certified.lower_end.proof}
        return claims

    def _records(self) -> Iterable[bytes]:
        return self.bounds["branch"].records if "branch" in self.bounds else ()

    def _options_in_effect(self) -> dict[str, Any]:
        effective = {name: getattr(self.options, name) for name in specs_for(self.statement["problem"])}
        threads = self.options.threads or usable_cores()
        return effective | {"bounds": list(self.bounds), "tolerance": self.tolerance, "threads": threads}

    def _is_tighter(self, value: float, other: float) -> bool:
        return value < other if self.maximize else value > other

    def _tightest(self, *more: float) -> float:
        values = [*more, *(certified.value for certified in self.bounds.values())]
        return min(values) if self.maximize else max(values)

    def _rounded(self, bound: float) -> float:
        return math.floor(bound) if self.integral else bound
