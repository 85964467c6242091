"""Where the factors of a Morris study vary, and which of them move together."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from .._state import Saved
from .._typing import Array
from ..core.inputs import Columns
from ..inputs.marginals import Marginal, as_marginal

Marginals = dict[int, Marginal]


@dataclass
class Domain(Saved, saved="Domain"):
    """``low`` and ``high`` bound each factor; for one that ``has_law``, they bound probabilities.

    ``group`` gives each factor's position in ``labels``. Without groups, each is its own.
    """

    inputs: Columns
    low: Array
    high: Array
    has_law: Array
    group: Array
    labels: list[Hashable]
    scale: bool

    @property
    def index(self) -> pd.Index:
        """Row labels for a table with one row a group."""
        return pd.Index(self.labels, tupleize_cols=False)

    @property
    def sizes(self) -> Array:
        """The number of factors in each group."""
        return np.bincount(self.group)


def read_domain(
    factors: Any, binf: Any, bsup: Any, scale: Any, groups: Any, distributions: Any
) -> tuple[Domain, Marginals]:
    inputs = Columns.from_factors(factors)
    low, high = read_bounds(binf, bsup, inputs.names)
    laws = _read_laws(distributions, inputs.names)
    has_law = np.isin(np.arange(len(inputs)), list(laws))
    for name, given, bound, default in (("binf", binf, low, 0), ("bsup", bsup, high, 1)):
        if has_law.all() or not _checks.is_number(given):
            for j in np.flatnonzero(has_law & (bound != default)):
                raise ValueError(
                    f"Factor {inputs.names[j]!r} has both a distribution and {name}={bound[j]:g}. "
                    f"Leave its {name} at {default}; to bound it, give a truncated distribution."
                )
        bound[has_law] = default
    group, labels = _read_groups(groups, inputs.names)
    if not _checks.flag(scale, "scale") and len(labels) < len(inputs):
        raise ValueError("The factors of a group share no unit, so groups need scale=True.")
    return Domain(inputs, low, high, has_law, group, labels, bool(scale)), laws


def read_bounds(binf: Any, bsup: Any, names: list[Hashable]) -> tuple[Array, Array]:
    low, high = _checks.per_input(binf, "binf", names), _checks.per_input(bsup, "bsup", names)
    for j in np.flatnonzero(low >= high):
        raise ValueError(
            f"Factor {names[j]!r} has binf={low[j]:g} and bsup={high[j]:g}. Make binf lower than "
            "bsup, or fix that factor inside the model and leave it out."
        )
    return low, high


def _read_laws(distributions: Any, names: list[Hashable]) -> Marginals:
    if distributions is None:
        return {}
    if isinstance(distributions := _checks.column(distributions, names), Mapping):
        at = _checks.positions(list(distributions), "distributions", names).tolist()
        given = dict(zip(at, distributions.values()))
    elif isinstance(distributions, list | tuple) and not _has_parameters(distributions):
        if len(distributions) != len(names):
            raise ValueError(
                f"distributions has {len(distributions)} laws for {len(names)} factors. Give one "
                "law, one for each factor, or a dict by name."
            )
        given = dict(enumerate(distributions))
    else:
        given = dict.fromkeys(range(len(names)), distributions)
    laws = {}
    for j, law in given.items():
        if pd.isna(law) is not True:
            law, parameters = law if _has_parameters(law) else (law, None)
            laws[j] = as_marginal(law, parameters, f"The distribution of {names[j]!r}")
    return laws


def _has_parameters(law: Any) -> bool:
    """Whether it has the form ``("norm", {"sd": 2})``."""
    return isinstance(law, list | tuple) and len(law) == 2 and isinstance(law[1], Mapping)


def _read_groups(groups: Any, names: list[Hashable]) -> tuple[Array, list[Hashable]]:
    """Each factor's group, and the groups' labels, in the order of their first factors."""
    if groups is None:
        return np.arange(len(names)), list(names)
    if isinstance(groups, Mapping):
        owner: dict[int, Hashable] = {}
        for label, members in groups.items():
            found = _checks.positions(members, f"Group {label!r}", names).tolist()
            if not found:
                raise ValueError(f"Group {label!r} is empty. List its factors, or remove it.")
            for j in owner.keys() & found:
                raise ValueError(
                    f"Factor {names[j]!r} is in groups {owner[j]!r} and {label!r}. Keep it in one."
                )
            owner |= dict.fromkeys(found, label)
        for j, name in enumerate(names):
            if j not in owner and name in groups:
                raise ValueError(f"Group {name!r} is named like a factor outside it. Rename it.")
        each = [owner.get(j, name) for j, name in enumerate(names)]
    elif _is_list_of_labels(groups) and len(groups) == len(names):
        labelled = isinstance(groups, pd.Series) and set(groups.index) == set(names)
        each = list(groups.loc[names] if labelled else groups)
    else:
        raise ValueError(
            "groups must be a dict from each group's name to its factors, or a list with a group "
            f"name for each of the {len(names)} factors, not {groups!r}."
        )
    each = [name if pd.isna(label) is True else label for label, name in zip(each, names)]
    position = {label: k for k, label in enumerate(dict.fromkeys(each))}
    return np.array([position[label] for label in each]), list(position)


def _is_list_of_labels(values: Any) -> bool:
    ordered = isinstance(values, list | tuple | np.ndarray | pd.Series | pd.Index)
    return ordered and all(value is None or np.isscalar(value) for value in values)


def quantile_grids(laws: Marginals, levels: Array, names: list[Hashable]) -> dict[int, Array]:
    """For each law, the medians of equally likely slices: never the ends, which may be infinite."""
    grids = {j: law.ppf((np.arange(levels[j]) + 0.5) / levels[j]) for j, law in laws.items()}
    for j, grid in grids.items():
        if not np.isfinite(grid).all() or (np.diff(grid) <= 0).any():
            raise ValueError(
                f"The distribution of {names[j]!r} has no {levels[j]} distinct finite quantiles. "
                "Check its parameters, or use fewer levels."
            )
    return grids
