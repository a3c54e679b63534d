"""A stand-in for a full disk."""

import sys
from contextlib import contextmanager

import pytest


@contextmanager
def room_for(size):
    """Let this process write no file beyond so many bytes, as `ulimit -f` does."""
    resource = pytest.importorskip("resource")
    limits, no_bytecode = resource.getrlimit(resource.RLIMIT_FSIZE), sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # Python 3.11 would keep a file that is cut short
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        sys.dont_write_bytecode = no_bytecode
