import re
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    "line",
    [
        "clique pentagon.txt",
        "stable-set pentagon.txt --bounds branch",
        "stqp saddle.json --maximize",
        "portfolio assets.json --risk-aversion 2",
    ],
)
def test_a_saved_certificate_proves_the_same_interval(command, line):
    words = line.split()
    result = command(*words, "--json", "--certificate", "proof").json
    outcome = command("verify", words[1], "proof", "--json")
    assert (outcome.code, outcome.json["valid"]) == (0, True)
    for end in ("lower_bound", "upper_bound"):
        assert outcome.json[end] == pytest.approx(result[end], abs=1e-9)
    assert command("verify", words[1], "-", stdin=Path("proof").read_bytes()).out.startswith(
        "The certificate is valid"
    )


@pytest.mark.parametrize("spoil", [lambda proof: proof[:-20], lambda _: b"", lambda _: b"\xff\x00", None])
def test_a_wrong_certificate_exits_1(command, spoil):
    command("clique", "pentagon.txt", "--certificate", "proof")
    if spoil:
        Path("proof").write_bytes(spoil(Path("proof").read_bytes()))
    outcome = command("verify", "pentagon.txt" if spoil else "triangle.clq", "proof")
    assert outcome.code == 1
    assert outcome.out.startswith("The certificate is rejected: ")


def test_several_results_save_their_certificates_in_a_folder(command):
    results = command("clique", "pentagon.txt", "triangle.clq", "--json", "--certificate", "proofs").lines
    assert [command("verify", result["file"], result["certificate"]).code for result in results] == [0, 0]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("stqp saddle.json --maximize", "the maximum of this stqp problem is"),
        ("stqp saddle.json", "the minimum of this stqp problem is"),
        ("portfolio assets.json --risk-aversion 2.5", "Option risk_aversion: 2.5"),
        ("clique pentagon.txt --weights weights.txt", "Option weights: 0.5, 1.0, 1.0, 1.0, 1.0"),
        ("clique trips.csv --columns from,via", "Option columns: from, via"),
    ],
)
def test_the_verdict_says_what_the_certificate_chose(command, line, said):
    Path("weights.txt").write_text("1 0.5\n")
    Path("trips.csv").write_text("from,to,via\na,b,c\nb,c,d\n")
    words = line.split()
    assert command(*words, "--certificate", "proof").code == 0
    assert said in command("verify", words[1], "proof").out


def test_running_out_of_time_is_a_failure_and_no_verdict(command, monkeypatch):
    command("clique", "pentagon.txt", "--certificate", "proof")
    code, out, err = command("verify", "pentagon.txt", "proof", "--time-limit", "1e-9", "--json")
    assert (code, out) == (3, "")
    assert "time limit" in err
    # The variable is the solves' limit.
    monkeypatch.setenv("THETABOUND_TIME_LIMIT", "1e-9")
    assert command("verify", "pentagon.txt", "proof", "--threads", "2").code == 0


@pytest.mark.parametrize(
    ("flags", "claim"), [((), "minimum.* is at least 0.0"), (("--maximize",), "maximum.* is at most 0.0")]
)
def test_an_end_that_is_not_proven_is_not_called_so(command, flags, claim):
    # As doubles, 0.1 + 0.2 is not 0.3, so no point is exactly feasible.
    Path("rows.json").write_text(
        '{"C": [[1, 0], [0, 1]], "A": [[1, 0], [0, 1], [1, 1]], "b": [0.1, 0.2, 0.3]}'
    )
    solved = command("qp", "rows.json", "--certificate", "proof", *flags)
    for outcome in (solved, command("verify", "rows.json", "proof")):
        first_line = outcome.out.splitlines()[0]
        assert re.search(claim, first_line)
        assert first_line.endswith("A point that is feasible only up to rounding gives 0.05.")
