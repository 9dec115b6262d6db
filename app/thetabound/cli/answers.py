"""Takes each result as it arrives, from this process or from a server, to its destinations."""

from collections.abc import Iterable

from thetabound.cli.certificates import CertificateStore
from thetabound.cli.printing import ResultPrinter
from thetabound.cli.progress import ProgressBar
from thetabound.model.figures import Fields
from thetabound.model.options import Options


class Answers:
    """Prints each result, and saves its certificate if there is a `store`."""

    def __init__(
        self, style: str, options: Options, store: CertificateStore | None, bar: ProgressBar
    ) -> None:
        self.count = 0
        self._printer = ResultPrinter(style, options)
        self._store = store
        self._bar = bar

    def expect_several(self) -> None:
        """Call this before the first result: several are printed as rows, and saved in a folder."""
        self._printer.several = True
        if self._store:
            self._store.use_folder()

    def deliver(self, origin: Fields, result: Fields, certificate: Iterable[bytes]) -> None:
        """`certificate` is read only if it is wanted. The result is printed even if saving it fails."""
        self.count += 1
        try:
            if self._store:
                origin = {**origin, "certificate": self._store.save(certificate)}
        finally:
            self._bar.make_room()
            self._printer.print(result, origin)
