"""A short, seeded run of the fuzzer's target, with mutations that need no further package."""

import random
import re

import pytest

from tests.formats.fuzz_target import FIRST_GRAPH_CHOICE, GRAPH_OPTIONS, LIMITS, read_somehow, seeds

PIECES = [
    *(bytes([mark]) for mark in b"\n\t ,;:|\"'()[]{}#%=.-01x\\\x00\xff"),
    *(
        b"",
        b"--",
        b"->",
        b"NA",
        b"null",
        b"[]",
        b"{}",
        b"1e999",
        b"0.5",
        b"9" * 25,
        b"9" * 5000,
        "²".encode(),
    ),
]


def mutated(data, others, rng):
    """A few of the tokens are replaced, repeated or removed. In binary data, a token is about a byte."""
    choice, tokens = data[0], re.findall(rb"[A-Za-z]+|[0-9.]+|.", data[1:], re.DOTALL)
    for _ in range(rng.randint(1, 3)):
        start = rng.randint(0, len(tokens))
        end = start + rng.choice([0, 1, 1, 1, 1, 2, 5, len(tokens)])
        elsewhere = rng.choice(others)[rng.randint(1, 20) :][: rng.randint(1, 20)]
        own = rng.choice(tokens or [b""])
        tokens[start:end] = [rng.choice([rng.choice(PIECES), rng.choice(PIECES), own, elsewhere, b""])]
    if rng.random() < 0.2:
        choice = rng.randrange(FIRST_GRAPH_CHOICE + len(GRAPH_OPTIONS))
    return bytes([choice]) + b"".join(tokens)


@pytest.mark.parametrize("runs", [4000, pytest.param(40_000, marks=pytest.mark.slow)])
def test_any_bytes_give_a_sound_result_or_an_input_error(monkeypatch, runs):
    for variable, value in LIMITS.items():
        monkeypatch.setenv(variable, value)
    corpus = list(seeds())
    for number in range(runs):
        # Archives hold the time of their making. With a seed for each run, that changes no other run.
        rng = random.Random(runs + number)
        data = mutated(rng.choice(corpus), corpus, rng)
        try:
            read_somehow(data)
        except Exception as error:
            error.add_note(f"The input was {data!r}")
            raise
