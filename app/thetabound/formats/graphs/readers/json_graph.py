"""JSON files, in any of the shapes that a Python list or dict may have."""

import re
from collections.abc import Iterator
from dataclasses import replace

from thetabound.formats.graphs.readers import printed
from thetabound.formats.graphs.readers.documents import graph_from_document
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.json_text import parse_json
from thetabound.formats.source.literals import parse_literals
from thetabound.model.errors import InputError, TooLargeError
from thetabound.model.graph import Graph

_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{"]|[{\[]\s*$)')


def detect(source: Source) -> bool:
    return _START.match(source.text) is not None or source.suffix == ".json"


def is_one_document(source: Source) -> bool:
    """Whether the text is valid JSON, and more than one row in brackets."""
    try:
        return _START.match(source.text) is not None and parse_json(source.text) is not None
    except InputError:
        return False


def read(source: Source) -> Iterator[Graph]:
    try:
        document = parse_json(source.text)
    except TooLargeError:
        raise
    except InputError as fault:
        # A printed list starts as JSON does, and so does a file with one JSON value on each line.
        could_be_printed = source.text.lstrip().startswith("[") or "Extra data" in fault.message
        if source.options.format == "json" or not could_be_printed:
            raise
        try:
            values = parse_literals(source.text)
        except InputError as other_fault:
            raise (other_fault if "shortened" in other_fault.message else fault) from None
        yield printed.graph_from_values(values, source.options)
    else:
        yield replace(graph_from_document(document, source.options), format="json")
