"""What a problem must supply in order to be solved by branch and bound."""

from collections.abc import Mapping
from typing import Any, Protocol

from thetabound.bounding.branching.nodes import Division, Node, Subproblem
from thetabound.bounding.branching.tasks import Outcome, Task
from thetabound.runtime.run import Run


class Brancher(Protocol[Subproblem]):
    """The worst open node gets a task for as long as `task` has one for it. Then it is split."""

    # Names this problem's batches, so that a worker on another machine can find `run_task`.
    kind: str

    @staticmethod
    def run_task(fields: Mapping[str, Any], run: Run) -> Outcome:
        """A TaskRunner. It may be called in any thread or process."""

    def prune_level(self) -> float:
        """A node whose bound is at most this needs no more work. It may move either way during a run."""

    def task(self, node: Node[Subproblem]) -> Task | None:
        """The next thing to try on this node, or None if it is time to split it.

        Tasks are started ahead of their turn. So this must change nothing, and must depend only on the
        node and on `prune_level()`.
        """

    def absorb(self, node: Node[Subproblem], outcome: Outcome) -> float:
        """Take any solution that was found, and write in `node.notes` that the task has been tried.

        Returns the bound that the outcome's record proves for the node, in the whole problem's terms.
        """

    def split(self, node: Node[Subproblem]) -> Division[Subproblem] | None:
        """Divide the node. None means that no split could improve its bound."""

    def split_again(self, node: Node[Subproblem], record: bytes) -> Division[Subproblem]:
        """The division that an earlier attempt made with this record, for a restart from a checkpoint."""
