"""The examples in the manual and in the docstrings run, and the manual's links lead somewhere.

Each page runs from top to bottom, in a folder with a copy of examples/. A `python` block is executed, as a
doctest if it has prompts. A `console` block is replayed in bash, against a real service if it names one.
A comment `<!-- file: NAME -->` above a block saves it, and `<!-- not run -->` skips it.
"""

import doctest
import importlib
import re
import shutil
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

import thetabound
from tests.services import Service
from tests.support import missing
from tests.transcripts import Shell, matches

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")), ROOT / "examples" / "README.md"]
PACKAGE = Path(thetabound.__file__).parent
BLOCK = re.compile(r"^(?:<!-- ([^\n]*?) -->\n+)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
SHOWN_ADDRESS = "localhost:8000"

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


@each_page
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    names, shell, address = {"__name__": "example"}, None, None
    with ExitStack() as stack:
        for note, language, text in BLOCK.findall(page.read_text("utf-8")):
            if note.startswith("file: "):
                Path(note.removeprefix("file: ")).write_text(text, "utf-8")
                continue
            if note == "not run" or language not in ("python", "console"):
                continue
            if SHOWN_ADDRESS in text:
                address = address or start_service(stack, tmp_path)
                text = text.replace(SHOWN_ADDRESS, address)
            if language == "python":
                run_python(text, names, page.name)
            else:
                shell = shell or start_shell(stack, tmp_path)
                shell.replay(text)


@pytest.mark.parametrize(
    "source",
    [path.relative_to(PACKAGE) for path in sorted(PACKAGE.rglob("*.py")) if b">>> " in path.read_bytes()],
    ids=str,
)
def test_docstring_examples_run(source):
    module = importlib.import_module(".".join(["thetabound", *source.with_suffix("").parts]))
    outcome = doctest.testmod(module, optionflags=FLAGS, verbose=False)
    assert outcome.attempted > 0
    assert outcome.failed == 0


@each_page
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page)):
        path, _, anchor = target.partition("#")
        destination = page.parent / path if path else page
        assert destination.exists(), target
        assert not anchor or anchor in anchors(destination), target


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert [name for name in thetabound.__all__ if not re.search(rf"`(thetabound\.)?{name}\b", manual)] == []


@pytest.mark.parametrize(
    ("shown", "printed", "agree"),
    [
        ("theta 2.236068 1e-13 yes tolerance 0.01", "theta  2.2360681  4e-07  yes  tolerance  3.20\n", True),
        ("theta 2.236068 1e-13 yes tolerance 0.01", "theta  2.2460681  4e-07  yes  tolerance  0.01\n", False),
        ('{"id": "...", "upper_bound": 2}', '{"id":"a1","upper_bound":2}', True),
        ('{"id": "...", "upper_bound": 2}', '{"id":"a1","upper_bound":3}', False),
        ("2 vertices", "2 vertices\nWarning: a loop\n", False),
    ],
)
def test_output_is_compared_loosely_but_not_blindly(shown, printed, agree):
    assert matches(shown, printed) is agree


def run_python(text, names, title):
    if ">>> " not in text:
        exec(compile(text, title, "exec"), names)
        return
    examples = doctest.DocTestParser().get_doctest(text, names, title, title, 0)
    report = []
    runner = doctest.DocTestRunner(optionflags=FLAGS, verbose=False)
    assert runner.run(examples, out=report.append, clear_globs=False).failed == 0, "".join(report)
    names.update(examples.globs)


def start_shell(stack, folder):
    if not (shutil.which("bash") and shutil.which("curl")):
        missing("the manual's shell examples need bash and curl")
    return stack.enter_context(closing(Shell(folder)))


def start_service(stack, folder):
    return stack.enter_context(Service(folder / "service")).url.removeprefix("http://")


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}
