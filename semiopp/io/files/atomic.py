"""Atomic writes, which either finish or leave the old file as it was."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4


@contextmanager
def replacing(target: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path with the target's suffix, which replaces the target on success."""
    path = Path(target)
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid4().hex}{path.suffix}")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write(target: str | os.PathLike[str], content: str | bytes) -> None:
    """Write bytes, or text as UTF-8, making the folder if need be."""
    with replacing(target) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
