"""Keeps a write from destroying what the user would miss: an export's own input, or someone else's changes."""

import contextlib
import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from ecolab.errors import EcolabError
from ecolab.files import text


def fingerprint(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def has_changed(path: Path, known: str) -> bool:
    """By content, since the clocks of shared drives cannot be trusted. A file that is gone has nothing to lose."""
    if not os.path.isfile(path):
        return False
    try:
        return fingerprint(text.read_bytes(path)) != known
    except EcolabError:
        return True


def check_not_an_input(output: Path, inputs: Iterable[Path | int | None]) -> None:
    """Each input is a path or an open file's number. A link to one, or another spelling of it, is that file too."""
    for source in inputs:
        with contextlib.suppress(OSError):
            if source is not None and os.path.samestat(os.stat(output), os.stat(source)):
                raise EcolabError(f"{output} is a file that this work was read from. Give the export another name.")
