"""A POST's fields and files as a job's request, whether it came as JSON, as a raw file or as a form."""

import json
from collections.abc import Container
from dataclasses import dataclass, field
from typing import Any

from thetabound.formats.source.json_text import parse_json
from thetabound.formats.source.text import decode_text
from thetabound.model.bounds import GRAPH_KINDS
from thetabound.model.errors import InputError, shown
from thetabound.model.options import OPTION_SPECS
from thetabound.service.intake.job_request import VERIFY, JobRequest

LONGEST_NAME = 200
# A generated client sends a list as the same field again and again.
LIST_OPTIONS = ("bounds", "risk_aversions")
# Beside one of these keys, no key of a JSON graph names a vertex.
_EDGE_KEYS = ("edges", "links", "adjacency")


@dataclass
class Posted:
    """A POST without its files."""

    kind: str
    is_form: bool
    # They may include the job's `name`.
    options: dict[str, Any] = field(default_factory=dict)
    filename: str | None = None

    def add_text_option(self, name: str, text: str) -> None:
        if name in LIST_OPTIONS and name in self.options:
            self.options[name] += f",{text}"
            return
        refuse_repeat(name, self.options)
        self.options[name] = text


def refuse_repeat(name: str, earlier: Container[str]) -> None:
    if name in earlier:
        raise InputError(f"{shown(name)} is given twice")


def as_request(posted: Posted, files: dict[str, bytes]) -> tuple[JobRequest, str | None]:
    """The request, and the job's name."""
    options = dict(posted.options)
    if not posted.is_form and _looks_like_json_object(files["file"]):
        files = _unpack_json(posted.kind, files["file"], options)
    for name in files:
        refuse_repeat(name, options)
    if "file" not in files:
        raise InputError("the field file is missing; send it in a multipart form")
    if posted.kind == VERIFY and "certificate" not in files:
        raise InputError("the field certificate is missing; send it in a multipart form")
    if posted.kind != VERIFY and "certificate" in files:
        raise InputError("a certificate goes to /v1/verify")
    job_name = options.pop("name", posted.filename and posted.filename[:LONGEST_NAME])
    if job_name is not None and not (isinstance(job_name, str) and len(job_name) <= LONGEST_NAME):
        raise InputError(f"name must be text of at most {LONGEST_NAME} characters")
    return JobRequest(posted.kind, options, posted.filename, files), job_name


def _looks_like_json_object(body: bytes) -> bool:
    return body[:100].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")


def _unpack_json(kind: str, body: bytes, options: dict[str, Any]) -> dict[str, bytes]:
    """Move the options of a JSON body into `options`, and return the files that are left."""
    try:
        document = parse_json(decode_text(body)[0])
    except InputError:
        # What is not JSON after all is left for the readers to judge.
        return {"file": body}
    found = [name for name in document if name in OPTION_SPECS or name == "name"]
    if kind in GRAPH_KINDS:
        found = _options_of_a_graph(document, found)
        if "weights" in document:
            refuse_repeat("weights", options)
    for name in found:
        refuse_repeat(name, options)
        options[name] = document.pop(name)
    if kind == VERIFY:
        return {name: _verify_field(name, value) for name, value in document.items()}
    return {"file": json.dumps(document).encode() if found else body}


def _options_of_a_graph(document: dict[str, Any], named_like_options: list[str]) -> list[str]:
    """Those of the keys that are options, and not part of the graph."""
    if any(key in document for key in _EDGE_KEYS):
        # A graph has weights of its own. /graph reports a format too, which comes with warnings.
        own_fields = ("weights", "format") if "warnings" in document else ("weights",)
        return [name for name in named_like_options if name not in own_fields]
    # In the other shapes a key may be a vertex or a column, as "target" is in {"source": […], "target": […]}.
    for name in ("bounds", "cuts", "initial_witness"):
        if isinstance(document.get(name), list):
            raise InputError(
                f"{name} may be an option or a part of the graph; list the graph under edges,"
                " or send it as the field file of a form"
            )
    plain_values = [name for name, value in document.items() if not isinstance(value, list | dict)]
    return plain_values if set(plain_values) <= set(named_like_options) else []


def _verify_field(name: str, value: Any) -> bytes:
    if name not in ("file", "certificate"):
        raise InputError(f"unknown field for verify: {shown(name)}; it takes file and certificate")
    text = value if isinstance(value, str) else json.dumps(value)
    return text.encode(errors="replace")
