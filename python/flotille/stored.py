"""Opening the folders that the command or this package wrote. Nothing in them is changed."""

import html
import json
import re
import tempfile
from pathlib import Path

from . import _checks, _native
from ._checks import PathLike
from .errors import InputError, _warn
from .results import Files, Run, Sweep

_PLAN = "sweep.json"
_SUMMARY = "summary.json"
_SWEEP_TABLES = ("runs", "summary", "differences", "timing", "failures")


def open_run(folder: PathLike) -> Run:
    """Open the stored results of one run, without running it again."""
    path = _checks.path("folder", folder)
    file = path / _SUMMARY
    if not file.is_file():
        is_sweep = (path / _PLAN).exists()
        remedy = "open it with `open_sweep`" if is_sweep else "name a folder that a run wrote"
        raise InputError("there is no finished run in this folder", remedy, file=str(path))
    try:
        summary = dict(json.loads(file.read_bytes()))
        is_later = summary.pop("format") > _native.FORMAT
    except (ValueError, TypeError, KeyError) as error:
        remedy = "restore it, or run the folder's scenario.toml into a new folder"
        raise InputError("the file is not as flotille wrote it", remedy, file=str(file)) from error
    if is_later:
        cause = f"flotille {_native.VERSION} reads only the formats up to {_native.FORMAT}"
        raise InputError(cause, "open it with a later flotille", file=str(file))
    kind, seed = summary.pop("kind", None), summary.pop("seed", None)
    page = _page(path)
    return Run(
        title=path.resolve().name,
        folder=path.absolute(),
        kind=kind,
        seed=seed,
        metrics={key: it for key, it in summary.items() if it is None or type(it) in (int, float)},
        warnings=[html.unescape(it) for it in re.findall('<p class="warning">([^<]*)</p>', page)],
        _details=_files(path, sorted(path.glob("*.csv")), page),
        _is_stored=True,
    )


def open_sweep(folder: PathLike) -> Sweep:
    """Open a stored sweep, or a folder of its shards, as far as it has got."""
    path = _checks.path("folder", folder)
    sources = [plan.parent for plan in [*path.glob(_PLAN), *sorted(path.glob(f"*/{_PLAN}"))]]
    if not sources:
        is_run = (path / _SUMMARY).exists()
        remedy = "open it with `open_run`" if is_run else "name a folder that a sweep wrote"
        raise InputError("there is no sweep in this folder", remedy, file=str(path))
    # Its tables may be older than its runs, or not yet written, so they are made again elsewhere.
    with tempfile.TemporaryDirectory(prefix="flotille-") as scratch:
        sweep = sweep_of(_native.merge(scratch, sources), Path(scratch), path)
    _warn(sweep.warnings)
    return sweep


def sweep_of(told: str, written: Path, folder: Path | None) -> Sweep:
    """Dress a sweep whose report has just been written."""
    fields = json.loads(told)
    fields["_overview"] = fields.pop("overview")
    tables = [written / f"{name}.csv" for name in _SWEEP_TABLES]
    files = _files(written, [table for table in tables if table.exists()], _page(written))
    return Sweep(**fields, folder=folder and folder.absolute(), _details=files)


def _page(folder: Path) -> str:
    page = folder / "report.html"
    return page.read_text(encoding="utf-8", errors="replace") if page.is_file() else ""


def _files(folder: Path, tables: list[Path], page: str) -> Files:
    """Read the tables, and the charts that the page shows, in its order."""
    names = map(html.unescape, re.findall(r'<span class="file">charts/([^</\\]+\.svg)<', page))
    charts = [chart for name in names if (chart := folder / "charts" / name).is_file()]
    return Files(
        [(table.stem, table.read_bytes()) for table in tables],
        [(chart.stem, chart.read_text(encoding="utf-8", errors="replace")) for chart in charts],
    )
