"""Who is calling: the API keys, and the names under which their jobs are shown."""

import hashlib
from typing import NamedTuple

from thetabound.service.settings import ServiceSettings, split_keys, split_list


class Caller(NamedTuple):
    # Jobs are stored under a digest of their key. It is empty where the service has no keys.
    owner: str
    sees_all: bool


ANYONE = Caller("", sees_all=True)


class KeyRing:
    def __init__(self, settings: ServiceSettings) -> None:
        owners = [_digest(key) for key in split_keys(settings.api_keys)]
        names = split_list(settings.key_names) or [f"key {number}" for number in range(1, len(owners) + 1)]
        self._admins = {_digest(key) for key in split_keys(settings.admin_key)}
        self._names = dict(zip(owners, names, strict=True)) | dict.fromkeys(self._admins, "admin")

    @property
    def is_empty(self) -> bool:
        return not self._names

    def caller(self, key: str) -> Caller | None:
        """Keys are compared by their digests, which timing cannot give away."""
        owner = _digest(key)
        return Caller(owner, owner in self._admins) if owner in self._names else None

    def name_of(self, owner: str) -> str | None:
        if not owner or self.is_empty:
            return None
        return self._names.get(owner, f"former key {owner[:6]}")


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()
