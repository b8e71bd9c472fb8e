"""The likelihood ratios of the VaR tests. Each works on one sample, or on an array of them."""

from typing import Any

import numpy as np
from scipy import special


def count_ratio(exceptions: Any, days: Any, p: Any) -> Any:
    """2 [x ln(x / np) + (n - x) ln((n - x) / (n - np))], for x exceptions in n days."""
    expected = days * p
    return 2 * (
        special.rel_entr(exceptions, expected)
        + special.rel_entr(days - exceptions, days - expected)
    )


def wait_ratio(wait: Any, p: float) -> Any:
    """A wait of k days is one exception in k days, so it has the same ratio."""
    return count_ratio(1, wait, p)


def markov_ratio(n01: Any, n0: Any, n11: Any, n1: Any) -> Any:
    """Christoffersen's ratio: n01 exceptions follow n0 quiet days, and n11 follow n1 exceptions."""
    rate = (n01 + n11) / np.maximum(n0 + n1, 1)
    return count_ratio(n01, n0, rate) + count_ratio(n11, n1, rate)
