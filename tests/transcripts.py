"""Replays the shell sessions that the manual shows, and compares what they print."""

import math
import os
import re
import subprocess
import sys
from pathlib import Path

_COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
_END = "@@exit"
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_FRACTION = r"(?<![\w.])-?\d+(?:\.\d+(?:e[-+]?\d+)?|e[-+]?\d+)(?!\w|\.[\d.])"
# What differs from one machine or run to the next: gaps, timings, and lines of progress.
_UNSTEADY = [
    (r"(?m)\S+( +(?:yes|no) +\w+ +)\d+\.\d\d$", r"GAP\1SECONDS"),
    (rf'("(?:gap|seconds|elapsed|threads)": *){_NUMBER}', r"\1NUMBER"),
    (r"(?m)^\d+ s: .*\n", ""),
    (r"(?m)^thetabound is compiling .*\n", ""),
]


class Shell:
    """One bash process, so that variables carry over from one command to the next."""

    def __init__(self, folder):
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        self._process = subprocess.Popen(
            ["bash"],
            cwd=folder,
            env=os.environ | {"PATH": path, "PYTHONUTF8": "1", "no_proxy": "*"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )

    def close(self):
        self._process.communicate()

    def replay(self, transcript):
        commands = _COMMAND.findall(transcript)
        assert commands, f"a console block with no command:\n{transcript}"
        for command, shown in commands:
            code, printed = self._run(command)
            agrees = matches(shown, printed) if shown.strip() else code == 0
            assert agrees, f"$ {command}\n-- the manual shows:\n{shown}-- it exits {code} with:\n{printed}"

    def _run(self, command):
        self._process.stdin.write(f"{{ {command}\n}} </dev/null; printf '\\n{_END} %d\\n' $?\n")
        self._process.stdin.flush()
        lines = []
        for line in self._process.stdout:
            if line.startswith(_END):
                return int(line.split()[1]), "".join(lines)
            lines.append(line)
        raise AssertionError(f"bash ended at: {command}\n{''.join(lines)}")


def matches(shown, printed):
    """`...` stands for any text, white space is free, and fractions need only be close."""
    for pattern, replacement in _UNSTEADY:
        shown, printed = re.sub(pattern, replacement, shown), re.sub(pattern, replacement, printed)
    parts = re.split(f"({_FRACTION})", shown)
    pattern = f"({_NUMBER})(?!\\d)".join(map(_literal, parts[::2]))
    match = re.fullmatch(pattern, printed, re.DOTALL)
    return match is not None and all(
        math.isclose(float(expected), float(actual), rel_tol=1e-3, abs_tol=2e-3)
        for expected, actual in zip(parts[1::2], match.groups(), strict=True)
    )


def _literal(text):
    pieces = re.findall(r"\.\.\.|\w+|\S", text)
    return r"\s*".join(["", *(".*?" if piece == "..." else re.escape(piece) for piece in pieces), ""])
