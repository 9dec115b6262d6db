"""Lists what a user's program can rely on, one fact a line. It looks only at what users can see.

At a release, record its facts with `python -m tests.surface > tests/released-surface.txt`.
"""

import contextlib
import inspect
import io
import re
import tempfile
from pathlib import Path

import thetabound
from tests.services import Service
from thetabound.cli.main import main

EDGES = [(1, 2), (2, 3)]
SQUARE = [[1, 0], [0, 1]]
FILES = {
    "graph.txt": "1 2\n2 3\n",
    "matrix.json": '{"Q": [[1, 0], [0, 1]]}',
    "assets.json": '{"mean": [2, 1], "covariance": [[1, 0], [0, 1]]}',
}
COMMANDS = ("clique", "stable-set", "stqp", "qp", "portfolio", "verify", "info", "serve", "worker")
COMMAND_ONLY_FLAGS = {"--output", "--json", "--certificate", "--server", "--api-key"}
# Clients may have generated code from these, so they may not grow either.
CLOSED_SETS = ("state", "stop_reason")


def python_facts():
    for name in thetabound.__all__:
        yield f"name {name}"
        if inspect.isfunction(function := getattr(thetabound, name)):
            yield from _parameter_facts(name, function)
    yield from _keyword_facts()
    yield from _field_facts()


def _parameter_facts(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
            yield f"argument {name}: {parameter.name} at {place}"
        if parameter.default is not parameter.empty:
            yield f"argument {name}: {parameter.name} is optional"


def _keyword_facts():
    """A function may take options that its signature does not list, so each flag is tried as a keyword."""
    certificate = thetabound.clique(EDGES).certificate
    calls = {
        "clique": ("clique", [EDGES], {}),
        "stable_set": ("stable-set", [EDGES], {}),
        "clique_many": ("clique", [[]], {}),
        "stable_set_many": ("stable-set", [[]], {}),
        "read_graph": ("info", ["graph.txt"], {}),
        "motzkin_straus": ("info", [EDGES], {}),
        "verify": ("verify", [EDGES, certificate], {}),
        "stqp": ("stqp", [SQUARE], {}),
        "qp": ("qp", [SQUARE], {"l1_radius": 1}),
        "portfolio": ("portfolio", [[2, 1], SQUARE], {"risk_aversion": 1}),
        "frontier": ("portfolio", [[2, 1], SQUARE], {"risk_aversions": [1]}),
    }
    for name, (command, arguments, needed) in calls.items():
        for flag in set(_flags(command)) - COMMAND_ONLY_FLAGS:
            keyword = flag.removeprefix("--").replace("-", "_")
            with contextlib.suppress(thetabound.InputError):
                getattr(thetabound, name)(*arguments, **{keyword: None} | needed)
                yield f"keyword {name}: {keyword}"


def _field_facts():
    reports = []
    result = thetabound.clique([(1, 2), (2, 3), (3, 4), (4, 5), (5, 1)], on_progress=reports.append)
    verdict = thetabound.verify(EDGES, thetabound.clique(EDGES).certificate)
    objects = {
        "result": result,
        "bound": result.bounds["cved"],
        "graph summary": result.graph,
        "certificate": result.certificate,
        "progress": reports[0],
        "verdict": verdict,
        "proven bound": verdict.bounds["cved"],
        "graph": thetabound.read_graph("graph.txt"),
        "InputError": thetabound.InputError("cause"),
    }
    for title, value in objects.items():
        yield from (f"field {title}: {name}" for name in dir(value) if not name.startswith("_"))
    answers = {"clique": result, "stqp": thetabound.stqp(SQUARE), "verify": verdict}
    for title, answer in answers.items():
        yield from (f"json {title}: {path}" for path in _key_paths(answer.to_dict()))


def _key_paths(document):
    for key, value in document.items():
        yield key
        if isinstance(value, dict):
            yield from (f"{key}.{path}" for path in _key_paths(value))


def command_facts():
    for command in COMMANDS:
        yield from (f"flag {command}: {flag}" for flag in _flags(command))
        named = re.search(r"Bounds: ([^.]*)", _printed(command, "--help"))
        yield from (f"bound {command}: {name}" for name in re.findall(r"\w+", named[1] if named else ""))
    for line in (
        "clique graph.txt",
        "clique graph.txt --bounds theta,cved --certificate proof",
        "stqp matrix.json",
        "portfolio assets.json --risk-aversions 1,2",
        "info graph.txt",
    ):
        header = _printed(*line.split(), "--output", "csv").splitlines()[0]
        yield from (f"csv {line}: {title} at {place}" for place, title in enumerate(header.split(",")))


def _flags(command):
    return re.findall(r"^  (--[\w-]+)", _printed(command, "--help"), re.MULTILINE)


def _printed(*words):
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        main(words)
    return output.getvalue()


def http_facts():
    with Service("service", workers=0) as service:
        document = service.http.get("/openapi.json").json()
    schemas = document["components"]["schemas"]
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            route = f"{method.upper()} {path}"
            yield f"route {route}: id {operation['operationId']}"
            for parameter in operation.get("parameters", ()):
                need = "required" if parameter.get("required") else "optional"
                yield f"route {route}: {need} {parameter['in']} {parameter['name']}"
            for media_type, body in operation.get("requestBody", {}).get("content", {}).items():
                yield f"route {route}: takes {media_type}"
                fields = _schema_facts(body.get("schema", {}), schemas, "")
                yield from (f"route {route}: takes {media_type} {fact}" for fact in fields if " " not in fact)
            yield from (f"route {route}: answers {status}" for status in operation["responses"])
    for path in ("/v1/jobs", "/v1/jobs/{id}"):
        answer = document["paths"][path]["get"]["responses"]["200"]["content"]["application/json"]
        yield from (f"answer {path}: {fact}" for fact in _schema_facts(answer["schema"], schemas, ""))


def _schema_facts(schema, schemas, path):
    """The path of every field, whatever the schemas are called, and the members of the closed sets."""
    if "$ref" in schema:
        schema = schemas[schema["$ref"].rpartition("/")[2]]
    if "enum" in schema and path.endswith(CLOSED_SETS):
        yield f"{path} is one of {', '.join(sorted(schema['enum']))}"
    for name, field in schema.get("properties", {}).items():
        yield f"{path}.{name}"
        yield from _schema_facts(field, schemas, f"{path}.{name}")
    parts = [*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())]
    for part in (*parts, schema.get("items"), schema.get("additionalProperties")):
        if isinstance(part, dict):
            yield from _schema_facts(part, schemas, path)


AREAS = {"python": python_facts, "command": command_facts, "http": http_facts}


def facts(area):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in FILES.items():
            Path(name).write_text(text)
        return {f"{area}: {fact}" for fact in AREAS[area]()}


if __name__ == "__main__":
    print("\n".join(fact for area in AREAS for fact in sorted(facts(area))))
