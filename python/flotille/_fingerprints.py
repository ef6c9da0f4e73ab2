"""Keeping the runs of two versions of a policy out of one sweep.

A sweep's folder knows a policy by its name alone, so `policies.json` holds a hash of each.
"""

import dis
import hashlib
import json
import pickle
import threading
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

from ._hooks import class_of
from .errors import InputError
from .policies import Policy

FILE = "policies.json"

_PLAIN = (type(None), bool, int, float, complex, str, bytes)


def fingerprint(policy: Policy) -> str:
    """Hash a policy's code and values, and what they use of their own module."""
    digest = hashlib.sha256()
    for part in _Walk(class_of(policy).__module__).parts(policy):
        digest.update(hashlib.sha256(part.encode(errors="replace")).digest())
    return digest.hexdigest()


class _Walk:
    def __init__(self, module: str) -> None:
        self.modules = {module}
        # The values keep their ids from being used again.
        self.seen: dict[int, object] = {}

    def parts(self, value: object) -> Iterator[str]:
        if isinstance(value, _PLAIN):
            yield repr(value)
        elif isinstance(value, tuple):
            yield from self._of_all(value)
        elif id(value) not in self.seen:
            self.seen[id(value)] = value
            yield from self._of_object(value)

    def _of_all(self, values: tuple[object, ...]) -> Iterator[str]:
        yield f"{len(values)} values"
        for value in values:
            yield from self.parts(value)

    def _of_object(self, value: object) -> Iterator[str]:
        if isinstance(value, ModuleType):
            yield value.__name__
        elif isinstance(value, type):
            yield from self._of_class(value)
        elif isinstance(value, FunctionType):
            yield from self._of_function(value)
        elif isinstance(value, CodeType):
            yield from self._of_all((value.co_code, value.co_names, value.co_consts))
        elif isinstance(value, list):
            yield from self._of_all(tuple(value))
        elif isinstance(value, Mapping):
            yield from self._of_all(tuple(value.items()))
        elif isinstance(value, set | frozenset):
            yield from self._of_all(tuple(sorted(value, key=repr)))
        elif isinstance(value, property):
            yield from self.parts(value.fget)
        elif hasattr(value, "__wrapped__"):
            yield from self.parts(value.__wrapped__)
        elif type(value).__module__ in self.modules and hasattr(value, "__dict__"):
            yield from self._of_all((type(value), vars(value)))
        else:
            try:
                yield hashlib.sha256(pickle.dumps(value)).hexdigest()
            except Exception:  # A lock, an open file and the like can raise anything.
                yield type(value).__name__

    def _of_class(self, kind: type) -> Iterator[str]:
        yield kind.__name__
        if kind.__module__ not in self.modules:
            return
        for base in kind.__mro__:
            if base.__module__.partition(".")[0] not in ("flotille", "abc", "builtins", "typing"):
                self.modules.add(base.__module__)
                for name, member in sorted(vars(base).items()):
                    if isinstance(member, FunctionType) or not name.startswith(("__", "_abc")):
                        yield from self._of_all((name, member))

    def _of_function(self, function: FunctionType) -> Iterator[str]:
        yield from self._of_all((function.__code__, function.__defaults__, function.__kwdefaults__))
        if function.__module__ not in self.modules:
            return
        for cell in function.__closure__ or ():
            try:
                yield from self.parts(cell.cell_contents)
            except ValueError:
                yield "not yet bound"
        for name in _names(function.__code__):
            yield from self.parts(function.__globals__.get(name))


def _names(code: CodeType) -> Iterator[str]:
    """List the globals that some code reads."""
    steps = dis.get_instructions(code)
    yield from (step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


class Record:
    """The policies of one sweep's folder. It refuses a folder that has runs of other versions."""

    def __init__(self, folder: Path, policies: Mapping[str, Policy]) -> None:
        self._path = folder / FILE
        self._lock = threading.Lock()
        self._own = {name: fingerprint(policy) for name, policy in policies.items()}
        self.stored = self._read() if policies else {}
        for name, own in self._own.items():
            if self.stored.get(name, own) != own:
                cause = f"the runs here are of another version of `{name}`, or other values in it"
                remedy = f"name another folder; or, if it decides as it did, delete {FILE}"
                raise InputError(cause, remedy, file=str(folder))

    def _read(self) -> dict[str, object]:
        try:
            return dict(json.loads(self._path.read_bytes()))
        except (FileNotFoundError, NotADirectoryError):
            return {}
        except (ValueError, TypeError) as error:
            remedy = "delete it if the policies have not changed, or name another folder"
            raise InputError("the file is damaged", remedy, file=str(self._path)) from error

    def note(self, name: str) -> None:
        """Store a policy's hash as a run of it starts: the folder is then locked by this sweep."""
        with self._lock:
            if name not in self.stored:
                self.stored[name] = self._own[name]
                draft = self._path.with_name(f"{FILE}.unfinished")
                draft.write_text(json.dumps(self.stored, indent=2) + "\n", encoding="utf-8")
                draft.replace(self._path)
