"""What was released may grow, but never shrink."""

from pathlib import Path

import pytest

from tests.surface import AREAS, facts

RELEASED = Path(__file__).with_name("released-surface.txt").read_text("utf-8").splitlines()


@pytest.mark.parametrize("area", AREAS)
def test_the_released_surface_is_still_there(area):
    released = {fact for fact in RELEASED if fact.startswith(f"{area}: ")}
    assert released
    assert sorted(released - facts(area)) == []
