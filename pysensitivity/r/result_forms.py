"""The results that R's files can hold, and how R lays out their tables."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._typing import Array
from ..core.result import Result


class Form(NamedTuple):
    """R's class is the key in `FORMS`, and also names the function."""

    saved_as: str
    options: str  # the fields that are arguments in both languages
    estimates: str
    matrices: bool = False  # whether R keeps the points in matrices, not data frames
    several: bool = False  # whether R takes several outputs


_BOOT = "nboot conf"
_SHAPLEY = "Shapley SobolS SobolT V E"
FORMS = {
    "morris": Form("Morris", "scale", "ee", matrices=True, several=True),
    "sobol": Form("Sobol", f"order {_BOOT}", "V D S"),
    "sobol2002": Form("Sobol2002", _BOOT, "V S T"),
    "sobol2007": Form("Sobol2007", _BOOT, "V S T"),
    "soboljansen": Form("SobolJansen", _BOOT, "V S T", several=True),
    "sobolmartinez": Form("SobolMartinez", _BOOT, "V S T", several=True),
    "soboltouati": Form("SobolTouati", "conf", "V S T"),
    "sobolowen": Form("SobolOwen", _BOOT, "V S T"),
    "sobolEff": Form("SobolEff", f"order {_BOOT}", "V S", matrices=True),
    "sobolSalt": Form("SobolSalt", f"scheme {_BOOT}", "V S T S2", matrices=True),
    "sobolTIIlo": Form("SobolTIIlo", "conf", "V tii.unscaled tii.scaled"),
    "sobolTIIpf": Form("SobolTIIpf", "", "V tii.unscaled tii.scaled"),
    "sobolmara": Form("SobolMara", "", "V S"),
    "sobolroalhs": Form("SobolRoaLhs", f"N p order tail {_BOOT}", "V S", True, several=True),
    "fast99": Form("Fast99", "M", "V D1 Dt"),
    "shapleyPermEx": Form("ShapleyPermEx", "d Nv No Ni", _SHAPLEY, matrices=True),
    "shapleyPermRand": Form("ShapleyPermRand", "d Nv m No Ni", _SHAPLEY, matrices=True),
    "src": Form("StandardizedCoefficients", f"rank {_BOOT}", "SRC SRRC"),
    "pcc": Form("PartialCorrelations", f"rank {_BOOT}", "PCC PRCC SPCC SPRCC"),
}


def class_in_r(x: Result) -> str | None:
    return next((name for name, form in FORMS.items() if form.saved_as == x._saved_as), None)


def estimates_of(x: Result, name: str) -> dict[str, Any]:
    """Those that ``x`` has, by R's spelling."""
    known = {field: vars(x).get(field.replace(".", "_")) for field in FORMS[name].estimates.split()}
    return {field: value for field, value in known.items() if value is not None}


def r_order(table: pd.DataFrame, field: str, outputs: list[int]) -> Array:
    """The positions in ``table.to_numpy().ravel()``, laid out as R's array for several outputs.

    ``outputs`` has the length of each axis of a run's outputs. R puts those axes last.
    """
    cells, k = np.arange(table.size), len(outputs)
    if field == "ee":  # columns (output, input)
        return np.moveaxis(cells.reshape(len(table), *outputs, -1), -1, 1)
    if table.index.nlevels > 1:  # rows (output, input), and a bootstrap's columns
        return np.moveaxis(cells.reshape(*outputs, -1, table.shape[1]), (k, k + 1), (0, 1))
    return cells.reshape(len(table), *outputs)


def like_ours(theirs: Any, ours: Any, field: str, outputs: list[int]) -> Array | None:
    """R's numbers in the shape of our field; None if they do not fit it."""
    values = np.asarray(theirs, dtype=float)
    if values.size != np.size(ours):
        return None
    if values.ndim <= 2:
        # R transposes the effects of a single factor, which a reshape undoes.
        return values.reshape(np.shape(ours))
    order = r_order(ours, field, outputs)
    found = np.empty(order.size)
    found[order.ravel()] = values.ravel()
    return found.reshape(ours.shape)
