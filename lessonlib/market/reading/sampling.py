"""The few rows of each column that are weighed before any column is chosen."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lessonlib.market.reading import numbers
from lessonlib.market.reading.cells import glance, is_numeric
from lessonlib.market.reading.layout import Column
from lessonlib.validation import Array

STRETCH = 80  # rows weighed at the start, in the middle and at the end


class Sample(NamedTuple):
    """Some of one asset's rows, oldest first, for each numeric column."""

    values: dict[Column, Array]
    in_percent: set[Column]
    daily: bool
    stacked: bool  # whether other assets have other rows
    marked: set[Column]  # those that write NA or the like where they have no number

    def table(self, columns: Sequence[Column]) -> Array:
        return np.column_stack([self.values[each] for each in columns])


def sample_of(columns: list[Column], rows: Any, days: Any, owners: Any) -> Sample:
    numeric = [each for each in columns if is_numeric(rows[:, each.position])]
    signed = {c for c in numeric if "%" in "".join(map(str, glance(rows[:, c.position])))}
    own = np.arange(len(rows))
    if owners is not None:
        own = own[owners.codes == owners.codes[np.bincount(owners.codes)[owners.codes].argmax()]]
    known = [] if days is None else days[own][~np.isnat(days[own])]
    step = np.median(np.diff(known).astype(float)) if len(known) > 1 else 1
    if abs(step) > 27 and len(known) == len(own):
        own = own[np.argsort(known, kind="stable")]  # as when all the Januaries come first
    elif step < 0:
        own = own[::-1]
    some, values, marked = rows[_stretches(own)], {}, set()
    for each in numeric:
        cells = some[:, each.position]
        values[each] = numbers.roughly(cells)
        if np.isnan(values[each]).all():  # it may live between the stretches
            filled = rows[own, each.position][~numbers.missing(rows[own, each.position])]
            values[each] = numbers.roughly(np.append(filled, cells)[: len(some)])
        if np.isnan(values[each]).any() and "" not in cells.tolist():
            marked.add(each)
    return Sample(values, signed, bool(abs(step) <= 7), owners is not None, marked)


def _stretches(rows: Any) -> Any:
    if len(rows) <= 3 * STRETCH:
        return rows
    middle = len(rows) // 2
    return np.concatenate([rows[:STRETCH], rows[middle : middle + STRETCH], rows[-STRETCH:]])
