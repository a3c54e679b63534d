"""A user's own function: sending it to other processes, and whether its results may be stored.

Nothing can tell for sure whether such a function still does what it did. So its results are stored
only if the user vouches for that, by giving a plain function the attribute `version`.
"""

import inspect
import io
import json
import marshal
import os
import random
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from operator import attrgetter
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, Self
from uuid import uuid4

import cloudpickle
import numpy as np

from semiopp_base import PACKAGES, InputError, described, digest, is_own, note, of_code, own_modules
from semiopp_jobs.engine import Job, scheduler_address
from semiopp_jobs.isolation import Caller, EndedError, call_within
from semiopp_jobs.store import Outcome, failure

LOADING_SECONDS = 300  # for importing and compiling what a function needs
Use = Callable[[Callable[..., Any], Callable[[], Any]], Outcome]
"""Gets the function, and a way to make a fresh copy of what it is given. Returns the outcome."""
Preparation = Callable[[], object]

_GENERATOR_OF = attrgetter("random.__self__")  # the global one of `random` or `numpy.random`
_GENERATORS = (random.Random, np.random.RandomState, np.random.Generator)
_CACHED = type(cache(len))


def this_caller(scheduler: str | None) -> Caller:
    """Return the state of this process, as the user's functions of one sweep are to see it."""
    on_path = (str(Path(entry).absolute()) for entry in sys.path)
    environment = None if scheduler_address(scheduler) else dict(os.environ)
    return Caller(uuid4().hex, [str(Path.cwd()), *filter(is_own, on_path)], environment)


@dataclass(frozen=True)
class OwnFunction:
    """A user's function as it is now, in a form that another process can call.

    Attributes:
        name: Its name in messages.
        pickled: The function, with the user's modules in it.
        version: What stands for it in the key of a stored result. None means that none is stored.
        caller: The state of the process that it comes from.
    """

    name: str
    pickled: bytes
    version: str | None
    caller: Caller

    @classmethod
    def of(cls, function: Callable[..., Any], name: str, caller: Caller) -> Self:
        pickled = _by_value(function, name, _FunctionPickler)
        if (version := version_of(function)) is None:
            note(
                f"The trials of {name} are run anew every time. To keep them, give a plain "
                "function the attribute `version = 1`, and raise that whenever its results may "
                "change."
            )
        return cls(name, pickled, version, caller)

    def job(
        self,
        use: Use,
        given: Any,
        seed: int,
        time_limit: float | None = None,
        prepare: Preparation | None = None,
    ) -> Job:
        """Return the job of one call. `prepare` runs first, before the time starts."""
        key = self.version and digest(self.version, use.__name__, of_data(given), seed)
        call = partial(self._call, use, _by_value(given, self.name, _Pickler), seed)
        return Job(partial(self._in_its_process, call, time_limit, prepare), key)

    def _in_its_process(
        self, call: Callable[[], Outcome], time_limit: float | None, prepare: Preparation | None
    ) -> Outcome:
        try:
            if time_limit:
                call_within(LOADING_SECONDS, partial(self._load, prepare), self.caller)
            return call_within(time_limit and 1.1 * time_limit + 1, call, self.caller)
        except TimeoutError:
            return failure(f"no answer within the time limit of {time_limit:g} s")
        except EndedError as error:
            return failure(f"the worker died ({error})")

    def _load(self, prepare: Preparation | None) -> None:
        """Import all that the function needs. The trial itself reports any error."""
        self._call(lambda *_: {"prepared": prepare and prepare()}, b"", seed=0)

    def _call(self, use: Use, given: bytes, seed: int) -> Outcome:
        """Use a fresh copy of the function, with Python's and NumPy's global generators seeded."""
        try:
            function = cloudpickle.loads(self.pickled)
            random.seed(seed)
            np.random.seed(seed)
            return use(function, partial(cloudpickle.loads, given))
        except (Exception, SystemExit) as error:
            text = described(error)
        if "Can't pickle" in text:
            text += ". Write a plain loop in place of a pool: trials use all cores already"
        return failure(text)


def call(function: Callable[..., Any], given: Callable[[], Any]) -> Outcome:
    """The simplest `Use`: the function gets these arguments, and its value is the outcome."""
    return json.loads(json.dumps({"value": function(*given())}))


def version_of(function: Any) -> str | None:
    """Hash a plain function's name and version, and all that it is given. Others have no hash."""
    version, given = getattr(function, "version", None), []
    while isinstance(function, partial):
        given += [function.args, function.keywords, getattr(function.func, "version", None)]
        function = function.func
    if not inspect.isfunction(function) or hasattr(function, "__wrapped__"):
        return None  # an object may hold anything, and a wrapper has only copied its version
    if version is None and getattr(function, "version", None) is None:
        return None
    enclosed = inspect.getclosurevars(function).nonlocals
    given += [version, function.__defaults__, function.__kwdefaults__, enclosed]
    return digest(function.__module__, function.__qualname__, of_data(given), of_code(*PACKAGES))


def of_data(thing: Any) -> str:
    """Hash all that an object holds. Its classes count by their names."""
    return digest(_by_value(thing, "an argument", _DataPickler))


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, _GENERATORS):
            for module in (random, np.random):
                if thing is _GENERATOR_OF(module):  # a copy would miss the seed of the trial
                    return _GENERATOR_OF, (module,)
            self.check_generator()
        if isinstance(thing, _CACHED) and _is_in_own_code(thing):
            return lru_cache(**thing.cache_parameters()), (thing.__wrapped__,)
        if isinstance(thing, CodeType):  # cloudpickle drops its file's name, which errors show
            return marshal.loads, (marshal.dumps(thing),)
        return super().reducer_override(thing)

    def check_generator(self) -> None:
        pass


class _FunctionPickler(_Pickler):
    def check_generator(self) -> None:
        raise InputError(
            "it uses a random generator from outside, whose copy would give every trial the same "
            "numbers. Give it the argument `seed`, and make the generator from that"
        )


class _DataPickler(_Pickler):
    def persistent_id(self, thing: Any) -> str | None:
        return thing.__qualname__ if isinstance(thing, type) else None


def _is_in_own_code(function: Any) -> bool:
    module: ModuleType | None = sys.modules.get(function.__module__)
    return module is None or module.__name__ == "__main__" or module in own_modules()


def _by_value(thing: Any, name: str, pickler: type[_Pickler]) -> bytes:
    """Pickle something with the user's modules in it, so that workers need no copy of them."""
    registered = cloudpickle.list_registry_pickle_by_value()
    own = [module for module in own_modules() if module.__name__ not in registered]
    for module in own:
        cloudpickle.register_pickle_by_value(module)
    try:
        pickler(pickled := io.BytesIO()).dump(thing)
        return pickled.getvalue()
    except Exception as error:
        raise InputError(f"{name} cannot be sent to other processes: {error}") from None
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)
