"""The error distributions, with mean 0 and variance 1 unless asked for raw."""

from __future__ import annotations

from lessonlib.distributions.base import Distribution, Standardized
from lessonlib.distributions.base import degenerate_limits as degenerate_limits
from lessonlib.distributions.base import log_density_slopes as log_density_slopes
from lessonlib.distributions.base import peak_power as peak_power
from lessonlib.distributions.base import power_moments as power_moments
from lessonlib.distributions.base import quadrature as quadrature
from lessonlib.distributions.base import side_moments as side_moments
from lessonlib.distributions.skewed import AlphaSkewNormal, SkewNormal, TwoPieceT
from lessonlib.distributions.symmetric import GeneralizedError, StandardNormal, StudentT
from lessonlib.validation import check_choice

FAMILIES: dict[str, type[Distribution]] = {
    family.name: family
    for family in (
        StandardNormal,
        StudentT,
        SkewNormal,
        AlphaSkewNormal,
        TwoPieceT,
        GeneralizedError,
    )
}


def distribution(name: str = "normal", *, standardize: bool = True, **shape: float) -> Distribution:
    """An error distribution, by the name that a model's ``errors`` takes.

    ``"t"`` needs ``nu`` above 2; ``"skew-normal"`` and ``"alpha-skew-normal"`` need ``skew``;
    Hansen's ``"skew-t"`` needs both, with ``skew`` between -1 and 1. ``"ged"`` needs ``nu`` above
    0, where 2 is the normal and 1 the Laplace. ``standardize=False`` leaves the two skewed normals
    uncentred and unscaled, and changes no other.

    >>> round(distribution("t", nu=5).value_at_risk(0.99), 3)
    2.606
    """
    check_choice("name", name, FAMILIES)
    family = FAMILIES[name]
    if set(shape) != set(family.shape_names):
        needed = " and ".join(family.shape_names) or "no parameter"
        raise ValueError(f"The {name} distribution takes {needed}; got {list(shape) or 'none'}.")
    return with_shape(family, [float(shape[key]) for key in family.shape_names], standardize)


def with_shape(family: type[Distribution], shape: list[float], standardize: bool) -> Distribution:
    raw = family(*shape)
    if raw.symmetric or not (standardize or family is TwoPieceT):
        return raw
    return Standardized(raw)
