"""The settings of the service and its workers, from flags and THETABOUND_* variables."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import Field, SecretStr, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from thetabound.model.errors import InputError
from thetabound.runtime.machine import usable_cores

PREFIX = "THETABOUND_"
PATH_PREFIX = r"(/[A-Za-z0-9_.~-]+)*"
# Any host, a name with an optional wildcard in front, or an IPv6 address. A port may follow, and is ignored.
_HOST_PATTERN = r"\*|((\*\.)?[A-Za-z0-9_.-]+|\[[0-9A-Fa-f:.]+\])(:[0-9]+)?"


class WorkerSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, allow_inf_nan=False)

    # docs/deployment.md explains each setting.
    data_dir: Path = Path("thetabound-data")
    database_url: SecretStr | None = None
    threads: int | None = Field(None, ge=1)
    checkpoint_seconds: float = Field(60, gt=0)
    retention_days: float | None = Field(None, gt=0)

    @classmethod
    def read(cls, flags: Mapping[str, Any]) -> Self:
        """A flag that is None is left to its variable, or to the default."""
        try:
            return cls(**{name: value for name, value in flags.items() if value is not None})
        except ValidationError as error:
            fault = error.errors()[0]
            name = str(fault["loc"][0])
            # The value is left out, since it may be a secret.
            cause = fault["msg"].removeprefix("Value error, ")
            raise InputError(f"--{name.replace('_', '-')} ({PREFIX}{name.upper()}): {cause}") from None

    def worker_environment(self) -> dict[str, str]:
        """The variables that give a worker these settings. Unlike flags, `ps` does not show them."""
        values = {name: getattr(self, name) for name in WorkerSettings.model_fields}
        return {
            PREFIX + name.upper(): value.get_secret_value() if isinstance(value, SecretStr) else str(value)
            for name, value in values.items()
            if value is not None
        }


class ServiceSettings(WorkerSettings):
    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    workers: int = Field(default_factory=lambda: min(4, usable_cores()), ge=0, le=1024)
    root_path: str = ""
    api_keys: SecretStr | None = None
    key_names: str = ""
    admin_key: SecretStr | None = None
    allowed_hosts: str = ""
    max_body_bytes: int = Field(256 * 2**20, ge=1)
    max_queue: int = Field(1000, ge=1)
    max_time_limit: float | None = Field(None, gt=0)

    @field_validator("root_path")
    @classmethod
    def _plain_path(cls, path: str) -> str:
        path = f"/{path.strip('/')}".rstrip("/")
        if not re.fullmatch(PATH_PREFIX, path):
            raise ValueError("must be a path such as /thetabound")
        return path

    @field_validator("api_keys", "admin_key")
    @classmethod
    def _sendable_keys(cls, keys: SecretStr | None) -> SecretStr | None:
        if keys is not None and not all(re.fullmatch("[!-~]+", key) for key in split_keys(keys)):
            raise ValueError("a key must be printable ASCII with no spaces, and not empty")
        return keys

    @field_validator("key_names")
    @classmethod
    def _one_name_a_key(cls, names: str, checked: ValidationInfo) -> str:
        keys = split_keys(checked.data.get("api_keys"))
        if names and len(split_list(names)) != len(keys):
            raise ValueError(f"must hold one name for each of the {len(keys)} keys in {PREFIX}API_KEYS")
        return names

    @field_validator("allowed_hosts")
    @classmethod
    def _host_names(cls, hosts: str) -> str:
        if not all(re.fullmatch(_HOST_PATTERN, host) for host in split_list(hosts)):
            raise ValueError("must be comma-separated host names, such as theta.example.org or *.example.org")
        return hosts


def split_list(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def split_keys(keys: SecretStr | None) -> list[str]:
    return [] if keys is None else [key.strip() for key in keys.get_secret_value().split(",")]
