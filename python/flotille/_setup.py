"""From Python's values to a scenario's: TOML for the plain ones, files and names for the rest."""

from __future__ import annotations

import datetime
import hashlib
import json
import numbers
import os
import re
import shutil
import sys
import tempfile
import weakref
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _checks, _hooks, _native
from ._checks import PathLike
from .errors import InputError
from .policies import Policy

if TYPE_CHECKING:
    import pandas as pd

Scenario: TypeAlias = PathLike | Mapping[str, Any]
Settings: TypeAlias = Mapping[str, Any]

# What errors call a scenario that was given as text.
_TEXT = "scenario"


class Setup:
    """A scenario with its settings and policies, and the native experiment that runs it."""

    def __init__(
        self,
        scenario: Scenario,
        settings: Settings | None,
        demand: pd.DataFrame | None = None,
        policies: Mapping[str, Policy] | None = None,
        out: Path | None = None,
    ) -> None:
        self.policies: dict[str, Policy] = {}
        self.used: set[str] = set()
        self.on_use: Callable[[str], None] | None = None
        # By the file that stands for a DataFrame, what to call it.
        self.frames: dict[str, str] = {}
        self._out = out
        self._inputs: Path | None = None
        for name, policy in _mapping("policies", policies).items():
            self._add_policy(name, policy)

        given = dict(_leaves("", _mapping("settings", settings)))
        if demand is not None:
            if not _is_frame(demand) or "demand.file" in given:
                cause = "this is not a DataFrame, or `demand.file` is set too"
                raise InputError(
                    cause, "give a DataFrame here, or a path as `demand.file`", "demand"
                )
            given["demand.file"] = demand
        self.settings = self._lines(given)

        self.is_text = isinstance(scenario, Mapping)
        self.scenario: PathLike
        if isinstance(scenario, Mapping):
            lines = self._lines({"kind": "taxi", **dict(_leaves("", scenario))})
            self.scenario = "\n".join(f"{_dotted(key)} = {text}" for key, text in lines.items())
        else:
            self.scenario = _checks.path("scenario", scenario)

    def experiment(
        self, board: tuple[str, _native.ZoneBoard | _native.FleetBoard] | None = None
    ) -> _native.Experiment:
        # The native part is not seen by the garbage collector, so it must not lead back to this.
        policies = [
            (_hooks.role_of(name, it), name, partial(_make, name, it, self.used, self.on_use))
            for name, it in self.policies.items()
        ]
        settings = list(self.settings.items())
        return _native.Experiment(self.scenario, self.is_text, settings, policies, board)

    def _lines(self, given: dict[str, Any]) -> dict[str, str]:
        if _is_frame(given.get("demand.file")):
            kind = given.setdefault("demand.kind", "file")
            if kind != "file":
                cause = f"under {kind!r}, the DataFrame of trips would not be used"
                raise InputError(cause, "leave the key out", "demand.kind")
        return {key: self.toml(key, value) for key, value in given.items()}

    def toml(self, key: str, value: Any) -> str:
        """Write the value of a key."""
        if _hooks.is_policy(value):
            return _quoted(self._add_policy(_hooks.name_of(value), value))
        if _is_frame(value):
            return _quoted(self._store(key, value))
        if hasattr(value, "tolist"):
            value = value.tolist()
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, numbers.Integral):
            return str(_checks.whole(key, value, -_checks.MOST_SEED, _checks.MOST_SEED))
        if isinstance(value, numbers.Real):
            return repr(float(value))
        if isinstance(value, str | os.PathLike):
            return _quoted(os.fspath(value))
        if isinstance(value, datetime.date | datetime.time):
            return _quoted(value.isoformat())
        if isinstance(value, Mapping):
            pairs = (f"{_quoted(str(name))} = {self.toml(key, it)}" for name, it in value.items())
            return f"{{ {', '.join(pairs)} }}"
        if isinstance(value, list | tuple | range):
            return f"[{', '.join(self.toml(key, it) for it in value)}]"
        shown = "None" if value is None else f"a {type(value).__name__}"
        remedy = (
            "give a number, text, a list, a dict, a DataFrame or a policy, or leave the key out"
        )
        raise InputError(f"{shown} cannot be the value of a key", remedy, key)

    def _add_policy(self, name: str, policy: Policy) -> str:
        if self.policies.setdefault(name, policy) is not policy:
            raise InputError("two policies have this name", "give each a `name` of its own", name)
        return name

    def _store(self, key: str, frame: pd.DataFrame) -> str:
        """Write a table under the hash of its content, beside the results if they are stored."""
        if self._inputs is None and self._out is not None:
            self._inputs = Path(f"{self._out.resolve()}.inputs")
        elif self._inputs is None:
            self._inputs = Path(tempfile.mkdtemp(prefix="flotille-")).resolve()
            weakref.finalize(self, _remove, self._inputs, os.getpid())
        has_index = any(name is not None and name not in frame for name in frame.index.names)
        content = frame.to_csv(index=has_index, lineterminator="\n").encode()
        path = self._inputs / f"{hashlib.sha256(content).hexdigest()[:16]}.csv"
        if not path.exists() or path.read_bytes() != content:
            self._inputs.mkdir(parents=True, exist_ok=True)
            draft = path.with_suffix(f".{os.getpid()}.unfinished")
            draft.write_bytes(content)
            draft.replace(path)
        self.frames[str(path)] = f"the DataFrame of `{key}`"
        return str(path)

    def reworded(self, sentences: list[str]) -> list[str]:
        """Speak of DataFrames and their rows, not of the files that stand for them."""
        for path, name in self.frames.items():
            sentences = [_by_row(it).replace(path, name) if path in it else it for it in sentences]
        return sentences

    def unused(self) -> list[str]:
        """Warn of each policy that no run has called for."""
        return [
            f"The policy `{name}` was not used. Name it as `allocator.kind` or `fleet.idle`."
            for name in self.policies
            if name not in self.used
        ]

    @contextmanager
    def located(self) -> Iterator[None]:
        """Place errors in what the user wrote, not in the text that was made of it."""
        try:
            yield
        except InputError as error:
            if error.file in self.frames:
                error.file = self.frames[error.file]
                error.place = error.place and _by_row(error.place)
                error.cause = _by_row(error.cause)
            elif self.is_text and error.file == _TEXT:
                error.place = error.place and re.sub(r"^line \d+(, )?", "", error.place)
            elif error.place:
                [error.place] = self.reworded([error.place])
            raise


def _make(
    name: str, policy: Policy, used: set[str], on_use: Callable[[str], None] | None
) -> _hooks.Hooks:
    used.add(name)
    if on_use is not None:
        on_use(name)
    return _hooks.make(policy)


def _remove(folder: Path, owner: int) -> None:
    """Delete a temporary folder, but not from a forked process."""
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


def _by_row(text: str) -> str:
    """Count rows as `iloc` does: the first is on the line below the header."""

    def row(line: re.Match[str]) -> str:
        return f"row {int(line[1]) - 2}" if int(line[1]) > 1 else "columns"

    return re.sub(r"\bline (\d+)", row, text)


def _is_frame(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def _mapping(name: str, value: Mapping[str, Any] | None) -> Mapping[str, Any]:
    if value is not None and not isinstance(value, Mapping):
        raise InputError(f"a {type(value).__name__} is not a dict", "give a dict", name)
    return value or {}


def _leaves(prefix: str, table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Spell out nested dicts as dotted keys, so that setting one key leaves its neighbours."""
    for name, value in table.items():
        if not isinstance(name, str) or not name.strip(". "):
            raise InputError(f"{name!r} is not a key", 'write it like "fleet.size"', prefix or None)
        key = f"{prefix}.{name}" if prefix else name
        # An empty table changes nothing, but for that of a rival fleet, which adds the fleet.
        if isinstance(value, Mapping) and (value or not key.startswith("fleets.")):
            yield from _leaves(key, value)
        else:
            yield key, value


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _dotted(key: str) -> str:
    return ".".join(map(_quoted, key.split(".")))
