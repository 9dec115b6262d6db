"""Labels as a file spells them: which are integers, and which look like slips."""

import unicodedata
from collections.abc import Hashable, Sequence
from itertools import islice

from thetabound.model.errors import shown
from thetabound.model.labels import is_plain_integer


def typed_labels(texts: Sequence[str]) -> Sequence[Hashable]:
    """Integers if every label is a plainly written integer, else the texts themselves."""
    return [int(text) for text in texts] if all(map(is_plain_integer, texts)) else texts


def label_warnings(labels: Sequence[Hashable]) -> list[str]:
    """Labels stay as written, so a typing slip makes a new vertex. This points out a likely one."""
    texts = [] if isinstance(labels, range) else [label for label in labels if isinstance(label, str)]
    seen: dict[str, str] = {}
    for text in texts:
        key = (text if text.isascii() else unicodedata.normalize("NFKC", text)).strip().casefold()
        if (other := seen.setdefault(key.removesuffix(".0").removesuffix("."), text)) != text and len(
            key
        ) > 1:
            return [f"{shown(other)} and {shown(text)} look alike, but were kept as two vertices"]
    odd = list(islice((text for text in texts if not text.lstrip("-").isdecimal() or not text.isascii()), 2))
    if len(odd) == 1 and len(texts) > 4:
        return [f"{shown(odd[0])} is the only label that is not an integer, so all were kept as text"]
    return []
