"""What a run and a sweep give. Both show their figures and charts in a notebook."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from . import _html, _native, _tables

if TYPE_CHECKING:
    import pandas as pd


class Details(Protocol):
    """Where a result's CSV and SVG files come from."""

    def tables(self) -> list[tuple[str, bytes]]:
        """Give the name and the content of each table."""

    def charts(self) -> list[tuple[str, str]]:
        """Give the name and the content of each chart."""


@dataclass
class Files:
    """Tables and charts that are at hand."""

    csv: list[tuple[str, bytes]]
    svg: list[tuple[str, str]]

    def tables(self) -> list[tuple[str, bytes]]:
        """Give the name and the content of each table."""
        return self.csv

    def charts(self) -> list[tuple[str, str]]:
        """Give the name and the content of each chart."""
        return self.svg


@dataclass(eq=False, repr=False, kw_only=True)
class _Result:
    title: str
    folder: Path | None
    findings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _details: Details
    _is_stored: bool = False

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each CSV file of the result's folder, by its name without the ending."""
        folder = self.folder or Path()
        return {
            name: _tables.frame(content, str(folder / f"{name}.csv"), self._is_stored)
            for name, content in self._details.tables()
        }

    @cached_property
    def charts(self) -> dict[str, str]:
        """The text of each chart's SVG file, by its name."""
        return dict(self._details.charts())

    @property
    def report(self) -> Path | None:
        """The stored page, if there is one."""
        page = self.folder and self.folder / "report.html"
        return page if page and page.exists() else None

    def __getstate__(self) -> dict[str, Any]:
        details = self._details
        if isinstance(details, _native.Outcome):
            details = Files(details.tables(), details.charts())
        return {**vars(self), "_details": details}


@dataclass(eq=False, repr=False, kw_only=True)
class Run(_Result):
    """The results of one run.

    Attributes:
        metrics: The figures of `summary.json`; None where one is undefined.
        kind: The scenario's kind, such as "taxi".
        seed: Its seed.
        tables: DataFrames by name, such as "requests" and "taxis".
        charts: SVG by name.
        title: What was run, in a few words.
        findings: The answer in words, if the study gives one.
        warnings: What was odd about the input or the result.
        folder: Where it is stored, if it is.
    """

    metrics: dict[str, Any]
    kind: str | None
    seed: int | None
    _headlines: list[list[str]] = field(default_factory=list)

    def __repr__(self) -> str:
        figures = ", ".join(f"{label} {value}" for label, value in self._headlines)
        return f"<Run: {self.title}{': ' * bool(figures)}{figures}>"

    def _repr_html_(self) -> str:
        return _html.page(
            self.title,
            _html.sentences(self.warnings, self.findings),
            _html.headlines(self._headlines),
            _html.metrics(self.metrics, is_open=not self._headlines),
            _html.charts(self.charts),
        )


def run_of(outcome: _native.Outcome, keys: dict[str, Any], folder: Path | None) -> Run:
    """Dress the outcome of the scenario with these keys."""
    told = json.loads(outcome.describe())
    told["_headlines"] = told.pop("headlines")
    return Run(**told, kind=keys["kind"], seed=keys["seed"], folder=folder, _details=outcome)


@dataclass(eq=False, repr=False, kw_only=True)
class Sweep(_Result):
    """The results of a sweep.

    Attributes:
        computed: The runs that this call computed. Equal runs are computed once.
        resumed: The runs that it found already finished.
        failed: The runs that failed, and are left out of the tables.
        missing: The runs that a stored sweep has yet to compute.
        tables: DataFrames by name: "runs", "summary", "timing", and with a baseline "differences".
        charts: SVG by name.
        title: Its size, in a few words.
        findings: The planner's answer in words, if the sweep has one.
        warnings: What was odd about the input or the results.
        folder: Where it is stored, if it is.
    """

    computed: int
    resumed: int
    failed: int
    missing: int
    _overview: list[tuple[str, list[list[str]]]]

    @property
    def runs(self) -> pd.DataFrame:
        """A row for each run: each varied key, `seed`, and each metric."""
        return self.tables["runs"]

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each combination: each varied key, `n`, `METRIC_mean` and `METRIC_ci95`."""
        return self.tables["summary"]

    def __repr__(self) -> str:
        return f"<Sweep: {self.title}>"

    def _repr_html_(self) -> str:
        return _html.page(
            self.title,
            _html.sentences(self.warnings, self.findings),
            *(_html.table(title, rows) for title, rows in self._overview),
            _html.charts(self.charts),
        )
