"""Works on a table's columns side by side, where they are long enough to gain from it."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import polars as pl

Column = TypeVar("Column")
Result = TypeVar("Result")
_MANY_ROWS = 50_000  # with fewer, threads mostly wait for each other to let go of Python


def each_column(work: Callable[[Column], Result], columns: Iterable[Column], rows: int) -> list[Result]:
    if rows < _MANY_ROWS:
        return list(map(work, columns))
    with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
        return list(pool.map(work, columns))
