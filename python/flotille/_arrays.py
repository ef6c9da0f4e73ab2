"""NumPy arrays from the native part's bytes.

NumPy and pandas are imported where they are used, so that the command starts without them.
"""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, Any

from .errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray


def table(content: bytearray, rows: int, columns: int) -> NDArray[np.float64]:
    import numpy as np

    return np.frombuffer(content, np.float64).reshape(rows, columns)


def records(content: bytearray, fields: tuple[tuple[str, str], ...]) -> NDArray[Any]:
    import numpy as np

    rows = np.frombuffer(content, _dtype(fields))
    # Other answers of the tick go by these rows, so they must not be sorted in place.
    rows.flags.writeable = False
    return rows


@cache
def _dtype(fields: tuple[tuple[str, str], ...]) -> np.dtype[Any]:
    import numpy as np

    return np.dtype(list(fields))


def locations(name: str, given: ArrayLike) -> list[int]:
    import numpy as np

    array = np.asarray(given)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        remedy = 'give a row of whole numbers, such as `centre.taxis["location"]`'
        raise InputError("these are not locations", remedy, name)
    return list(array.tolist())
