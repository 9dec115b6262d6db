"""The compose file and the manual, against the settings that the code reads."""

import re
from pathlib import Path

import yaml

from thetabound.formats.source import limits
from thetabound.service.settings import PREFIX, ServiceSettings, WorkerSettings

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
INPUT_LIMITS = {limit.variable for limit in vars(limits).values() if isinstance(limit, limits.Limit)}


def variables(settings):
    return {PREFIX + name.upper() for name in settings.model_fields}


def test_every_setting_is_passed_on_and_memory_is_limited():
    for name, settings in (("api", ServiceSettings), ("worker", WorkerSettings)):
        service = SERVICES[name]
        passed = {
            variable
            for variable, value in service["environment"].items()
            if value.startswith(f"${{{variable}:-")
        }
        assert passed == {*variables(settings), *INPUT_LIMITS, "THETABOUND_MAX_MEMORY"}
        # A flag would override its variable.
        assert len(service["command"]) == 1
    assert SERVICES["api"]["mem_limit"] == SERVICES["worker"]["mem_limit"]


def test_every_setting_is_in_the_manual():
    manual = (ROOT / "docs" / "deployment.md").read_text("utf-8")
    assert variables(ServiceSettings) <= set(re.findall(r"`(THETABOUND_\w+)`", manual))
