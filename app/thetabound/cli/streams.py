"""Standard output and standard error, whatever they are connected to."""

import codecs
import io
import json
import os
import sys

from thetabound.model.wording import plain

_SPELLINGS = {
    "θ": "theta",
    "β": "beta",
    "ω": "omega",
    "′": "'",
    "ᵀ": "'",
    "−": "-",
    "×": "x",
    "≤": "<=",
    "⁺": "+",
}


def prepare() -> None:
    """Spell out what the terminal's encoding lacks, and write nothing to a stream that is closed."""
    codecs.register_error("thetabound", _spell)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="thetabound")


def complain(message: str) -> None:
    print(f"thetabound: {plain(message)}", file=sys.stderr)


def flush_or_abandon_output() -> None:
    """After a failed write, keep Python's last flush from failing again."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_SPELLINGS.get(symbol) or json.dumps(symbol)[1:-1] for symbol in lacking), error.end
