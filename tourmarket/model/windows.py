"""The table of time windows: a row for each node, in which the last window repeats to fill the width."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tourmarket.model.arrays import MOST_FILLED, Floats, floats, require
from tourmarket.model.errors import InputError
from tourmarket.model.foreign import is_blank, is_frame, rows_of, sized
from tourmarket.model.vehicle import ALWAYS


def window_table(given: Any, size: int) -> Floats:
    if given is None:
        given = np.tile(ALWAYS, (size, 1))
    if is_frame(given):
        given = _frame_rows(given, size)
    if not hasattr(given, "shape") or np.ndim(given) == 1:
        given = _filled(rows_of(given), size)
    windows = floats(given, "windows", times=True)
    if windows.ndim == 2:
        windows = windows[:, None, :]
    if windows.ndim != 3 or windows.shape[::2] != (size, 2) or not windows.shape[1]:
        raise _misshapen(size)
    opens, closes = windows[..., 0], windows[..., 1]
    require((np.isfinite(opens) & ~np.isnan(closes)).all(axis=1), "windows", "is not a pair of times")
    require((opens <= closes).all(axis=1), "windows", "closes before it opens")
    in_order = ~own_windows(windows)[:, 1:] | (opens[:, 1:] >= closes[:, :-1])
    require(in_order.all(axis=1), "windows", "overlap or are unsorted")
    return windows


def own_windows(windows: Floats) -> NDArray[np.bool_]:
    """For each node and column, whether the window is more than a repeat of the one before."""
    own = np.ones(windows.shape[:2], dtype=bool)
    own[:, 1:] = (windows[:, 1:, 0] != windows[:, :-1, 0]) | (windows[:, 1:, 1] != windows[:, :-1, 1])
    return own


def _misshapen(size: int) -> InputError:
    return InputError(f"windows must have a pair, or a list of pairs, for each of the {size} nodes")


def _frame_rows(frame: Any, size: int) -> list[Any]:
    """Two columns for each window. As in a sheet, a blank end is open and a blank pair is no window."""
    cells = floats(frame, "windows", times=True)
    if not cells.size or cells.shape[1] % 2:
        raise _misshapen(size)
    pairs = cells.reshape(len(cells), -1, 2)
    blank = np.isnan(pairs)
    return [row[~gaps.all(axis=1)] for row, gaps in zip(np.where(blank, ALWAYS, pairs), blank, strict=True)]


def _pairs(row: Any, size: int) -> Any:
    if not sized(row):
        if is_blank(row):
            return (ALWAYS,)
        raise _misshapen(size)
    if not len(row):
        return (ALWAYS,)
    row = rows_of(row)
    return row if sized(next(iter(row))) else (row,)


def _filled(given: Any, size: int) -> Floats:
    if not hasattr(given, "__iter__"):
        raise _misshapen(size)
    rows = [_pairs(row, size) for row in given]
    if len(rows) != size or not size:
        raise _misshapen(size)
    counts = np.array([len(row) for row in rows])
    most = int(counts.max())
    if size * most - counts.sum() > MOST_FILLED:
        raise InputError(
            f"windows[{counts.argmax()}] has {most:,} windows, far more than the other nodes; among {size:,} "
            f"nodes, one may have {(MOST_FILLED + counts.sum() - most) // (size - 1):,}"
        )
    pairs = floats([pair for row in rows for pair in row], "windows", times=True)
    if pairs.shape[1:] != (2,):
        raise _misshapen(size)
    pairs = pairs[np.lexsort((pairs[:, 1], pairs[:, 0], np.repeat(np.arange(size), counts)))]
    ends = np.cumsum(counts)
    table = np.empty((size, most, 2))
    table[:] = pairs[ends - 1, None]
    table[np.arange(most) < counts[:, None]] = pairs
    table.flags.writeable = False
    return table
