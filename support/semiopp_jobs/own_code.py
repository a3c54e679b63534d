"""A user's own function: sending it to other processes, and whether its results may be stored.

Nothing can tell for sure whether such a function still does what it did. So its results are stored
only if the user vouches for that, by giving it the attribute `version`.
"""

import io
import marshal
import random
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from operator import attrgetter
from types import CodeType, ModuleType
from typing import Any, Self

import cloudpickle
import numpy as np

from semiopp_base.errors import InputError
from semiopp_base.fingerprints import PACKAGES, digest, of_code
from semiopp_base.notes import note
from semiopp_jobs import own_files
from semiopp_jobs.isolation import Caller

_GENERATOR_OF = attrgetter("random.__self__")  # the global one of `random` or `numpy.random`
_CACHED = type(cache(len))


@dataclass(frozen=True)
class OwnFunction:
    """A user's function as it is now, in a form that another process can call.

    Attributes:
        pickled: The function, with the user's modules in it.
        version: What stands for it in the key of a stored result. None means that none is stored.
        caller: The state of the process that it comes from.
    """

    pickled: bytes
    version: str | None
    caller: Caller

    @classmethod
    def of(cls, function: Callable[..., Any], name: str, caller: Caller) -> Self:
        for sentence in own_files.edit_warnings():
            note(sentence)
        if (version := of_function(function)) is None:
            note(
                f"The trials of {name} are run anew every time. To keep them, give the function "
                "the attribute `version = 1`, and raise that whenever its results may change."
            )
        return cls(by_value(function, name), version, caller)

    def load(self, seed: int) -> Callable[..., Any]:
        """Return a fresh copy of the function, and seed Python's and NumPy's global generators."""
        function = cloudpickle.loads(self.pickled)
        random.seed(seed)
        np.random.seed(seed)
        return function


def of_function(function: Any) -> str | None:
    """Hash a function's name, its version and the arguments of a `partial`.

    Return None if it has no version, or if Python may be running an old copy of it.
    """
    inner = function.func if isinstance(function, partial) else function
    versions = [getattr(each, "version", None) for each in (function, inner)]
    if versions == [None, None] or own_files.edit_warnings():
        return None
    name = getattr(inner, "__qualname__", type(inner).__qualname__)
    arguments = (function.args, function.keywords) if inner is not function else ()
    return digest(inner.__module__, name, versions, by_value(arguments, name), of_code(*PACKAGES))


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        for module in (random, np.random):
            if thing is _GENERATOR_OF(module):  # a copy would miss the seed of the trial
                return _GENERATOR_OF, (module,)
        if isinstance(thing, _CACHED) and is_own(sys.modules.get(thing.__module__)):
            return lru_cache(**thing.cache_parameters()), (thing.__wrapped__,)
        if isinstance(thing, CodeType):  # cloudpickle drops its file's name, which errors show
            return marshal.loads, (marshal.dumps(thing),)
        return super().reducer_override(thing)


def by_value(function: Any, name: str) -> bytes:
    """Pickle a function with the user's modules in it, so that workers need no copy of them."""
    registered = cloudpickle.list_registry_pickle_by_value()
    own = [module for module in own_files.own_modules() if module.__name__ not in registered]
    for module in own:
        cloudpickle.register_pickle_by_value(module)
    try:
        _Pickler(pickled := io.BytesIO()).dump(function)
        return pickled.getvalue()
    except Exception as error:
        raise InputError(f"algorithm {name} cannot be sent to other processes: {error}") from None
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)


class _DataPickler(_Pickler):
    def persistent_id(self, thing: Any) -> str | None:
        return thing.__qualname__ if isinstance(thing, type) else None


def of_data(thing: Any) -> str:
    """Hash all that an object holds. Its classes count by their names."""
    _DataPickler(pickled := io.BytesIO()).dump(thing)
    return digest(pickled.getvalue())


def is_own(module: ModuleType | None) -> bool:
    """Whether a module is the user's own: a notebook, or a file outside the installed libraries."""
    return module is None or module.__name__ == "__main__" or module in own_files.own_modules()


def why_failed(error: BaseException) -> str:
    """Describe an error in a user's function, which has been sent to this process."""
    text = own_files.described(error)
    if "Can't pickle" in text:
        text += ". Write a plain loop in place of a pool of processes: trials use all cores already"
    return text
