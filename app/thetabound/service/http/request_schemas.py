"""The options and bodies of the POSTs, as the OpenAPI document gives them. The routes read them by hand."""

from typing import Any, TypeAlias

from thetabound.model.bounds import GRAPH_KINDS, KINDS, bound_names
from thetabound.model.options import OPTION_SPECS, specs_for
from thetabound.service.http.example_job import PENTAGON, example_job
from thetabound.service.intake.job_request import VERIFY, VERIFY_OPTIONS
from thetabound.service.intake.posted import LIST_OPTIONS, LONGEST_NAME
from thetabound.service.storage.job_files import certificate_name

Schema: TypeAlias = dict[str, Any]


def _list_of(items: Schema) -> Schema:
    return {"type": "array", "items": items}


_TEXT: Schema = {"type": "string"}
_NUMBER: Schema = {"type": "number"}
_INTEGER: Schema = {"type": "integer"}
_BOOLEAN: Schema = {"type": "boolean"}
_BINARY: Schema = {"type": "string", "format": "binary"}
_LABEL: Schema = {"anyOf": [_INTEGER, _TEXT]}
_VECTOR = _list_of(_NUMBER)
_MATRIX = _list_of(_VECTOR)
_EDGES = _list_of(_list_of(_LABEL))

# An option that is not listed is text.
_OPTION_TYPES: dict[str, Schema] = {
    "tolerance": _NUMBER,
    "time_limit": {"anyOf": [_NUMBER, _TEXT]},
    "cuts": _list_of(_EDGES),
    "weights": {"type": "object", "additionalProperties": _NUMBER},
    "initial_witness": _list_of({"anyOf": [_NUMBER, _TEXT]}),
    "target": _NUMBER,
    "maximize": _BOOLEAN,
    "risk_aversion": _NUMBER,
    "risk_aversions": _VECTOR,
    "seed": _INTEGER,
    "threads": _INTEGER,
    "columns": _list_of(_LABEL),
    "two_sided": _BOOLEAN,
}
_GRAPH_FIELDS = {"edges": _EDGES, "vertices": _list_of(_LABEL)}
# The first field is the one that every body has.
_INPUT_FIELDS: dict[str, dict[str, Schema]] = {
    **dict.fromkeys(GRAPH_KINDS, _GRAPH_FIELDS),
    "stqp": {"Q": _MATRIX, "c": _VECTOR},
    "qp": {"C": _MATRIX, "c": _VECTOR, "vertices": _MATRIX, "l1_radius": _NUMBER, "A": _MATRIX, "b": _VECTOR},
    "portfolio": {"covariance": _MATRIX, "mean": _VECTOR},
    VERIFY: {"file": {"anyOf": [_TEXT, {"type": "object"}]}, "certificate": _TEXT},
}
_EXAMPLES = {
    "clique": PENTAGON,
    "stable-set": {"edges": [["a", "b"], ["b", "c"]], "weights": {"b": 2.5}},
    "stqp": {"Q": [[1, -1, 1], [-1, 1, -1], [1, -1, 1]]},
    "qp": {"C": [[1, 0], [0, -2]], "l1_radius": 3},
    "portfolio": {"mean": [0.08, 0.05], "covariance": [[0.04, 0.01], [0.01, 0.02]], "risk_aversion": 2},
}


def described_post(kind: str) -> Schema:
    """The parameters and the body of a POST."""
    parameters = []
    for name, schema in _option_schemas(kind).items():
        # A query holds a list or an object as JSON text, unless the option may be repeated.
        is_text = schema.get("type") in ("array", "object") and name not in LIST_OPTIONS
        parameters.append(
            {
                "name": name,
                "in": "query",
                "description": _help(kind, name),
                "schema": _TEXT if is_text else schema,
            }
        )
    content: Schema = {
        "application/json": {"schema": _reference(kind, "Body"), "example": _example(kind)},
        "multipart/form-data": {"schema": _reference(kind, "Form")},
    }
    if kind != VERIFY:
        content["application/octet-stream"] = {"schema": _BINARY}
    return {"parameters": parameters, "requestBody": {"required": True, "content": content}}


def components() -> dict[str, Schema]:
    """The schemas that `described_post` refers to."""
    schemas: dict[str, Schema] = {}
    for kind in KINDS:
        schemas[_title(kind, "Bound")] = {"type": "string", "enum": list(bound_names(kind))}
    for kind in (*KINDS, VERIFY):
        schemas[_title(kind, "Body")] = _json_body(kind)
        schemas[_title(kind, "Form")] = _form(kind)
    return schemas


def _json_body(kind: str) -> Schema:
    options = {
        name: {**schema, "description": _help(kind, name)} for name, schema in _option_schemas(kind).items()
    }
    body: Schema = {"type": "object", "properties": _INPUT_FIELDS[kind] | options}
    if kind == VERIFY:
        body["required"] = ["file", "certificate"]
    elif kind not in GRAPH_KINDS:
        # A graph may come in other shapes too, such as node-link data, so it has no required field.
        body["required"] = list(_INPUT_FIELDS[kind])[:1]
    return body


def _form(kind: str) -> Schema:
    required = ["file", "certificate"] if kind == VERIFY else ["file"]
    optional = ["weights"] if "weights" in _option_schemas(kind) else []
    return {"type": "object", "required": required, "properties": dict.fromkeys(required + optional, _BINARY)}


def _option_schemas(kind: str) -> dict[str, Schema]:
    names = VERIFY_OPTIONS if kind == VERIFY else tuple(specs_for(kind))
    schemas = {name: _OPTION_TYPES.get(name, _TEXT) for name in names}
    if "bounds" in schemas:
        schemas["bounds"] = _list_of(_reference(kind, "Bound"))
    return schemas | {"name": {"type": "string", "maxLength": LONGEST_NAME}}


def _help(kind: str, name: str) -> str:
    if name == "name":
        return "A name for the job."
    if kind == VERIFY and name == "time_limit":
        return "Seconds for the check (none). A job that runs out of them fails, and gives no verdict."
    return OPTION_SPECS[name].help


def _example(kind: str) -> Any:
    if kind != VERIFY:
        return _EXAMPLES[kind]
    return {"file": PENTAGON, "certificate": example_job()[1][certificate_name(0)].decode()}


def _title(kind: str, suffix: str) -> str:
    """Such as StableSetBody."""
    return kind.title().replace("-", "") + suffix


def _reference(kind: str, suffix: str) -> Schema:
    return {"$ref": f"#/components/schemas/{_title(kind, suffix)}"}
