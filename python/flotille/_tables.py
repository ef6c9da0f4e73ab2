"""flotille's own CSV files as DataFrames."""

from __future__ import annotations

import io
import re
import warnings
from typing import TYPE_CHECKING, Any

from .errors import InputError

if TYPE_CHECKING:
    import pandas as pd

# An id such as 007 is not the number 7.
_PADDED = re.compile(rb"(?:^|,)0\d+(?:,|\r?$)", re.MULTILINE)
# The mark that keeps a spreadsheet from running a cell.
_MARK = r"^'(?=\s*[=+\-@])"
_QUANTITIES = ("_s", "_m", "_km", "_h", "_lat", "_lon", "_mean", "_ci95")


def frame(content: bytes, file: str, is_stored: bool) -> pd.DataFrame:
    """Read a table. Only an empty cell is missing, and numbers keep every digit."""
    import pandas as pd

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            table = _read(content)
    except (ValueError, pd.errors.ParserWarning) as error:
        raise _changed(file, str(error).strip()) from error
    if is_stored:
        _check(table, file)

    if _PADDED.search(content):
        text = _read(content, dtype=str)
        for name in table.columns:
            if text[name].str.fullmatch(r"0\d+", na=False).any():
                table[name] = text[name]
    for name in table.columns:
        column = table[name]
        if pd.api.types.is_integer_dtype(column):
            if name.endswith(_QUANTITIES):
                table[name] = column.astype(float)
        elif b"'" in content and pd.api.types.is_string_dtype(column.dropna()):
            table[name] = column.str.replace(_MARK, "", regex=True)
    return table


def _check(table: pd.DataFrame, file: str) -> None:
    """Refuse what a spreadsheet or a hand may have made of a stored table."""
    if table.columns.str.contains(r"^Unnamed: |[;\t]|^\s|\s$").any():
        raise _changed(file, "its first line is not a header with commas")
    if table.isna().all(axis="columns").any():
        raise _changed(file, "it has empty rows")
    for name, column in table.items():
        if str(name).endswith(_QUANTITIES) and len(column) and column.dtype.kind not in "if":
            raise _changed(file, f"`{name}` holds more than plain numbers")


def _read(content: bytes, **options: Any) -> pd.DataFrame:
    import pandas as pd

    # Before 3.1, the usual converter can be wrong in the last digit.
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
        options["float_precision"] = "round_trip"
    table: pd.DataFrame = pd.read_csv(
        io.BytesIO(content),
        index_col=False,
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
        **options,
    )
    return table


def _changed(file: str, why: str) -> InputError:
    remedy = "restore it, or run the folder's scenario.toml into a new folder"
    return InputError(f"the table is not as flotille wrote it: {why}", remedy, file=file)
