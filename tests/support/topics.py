"""Expect a warning by its topic, where its words are not the point."""

from contextlib import contextmanager

import pytest


@contextmanager
def warns_of(kind, topic, **figures):
    with pytest.warns(kind) as caught:
        yield caught
    given = [each.message for each in caught if isinstance(each.message, kind)]
    found = [
        {name: each.figures.get(name) for name in figures} for each in given if each.topic == topic
    ]
    assert figures in found, [(each.topic, each.figures) for each in given]
