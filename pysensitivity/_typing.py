"""Type aliases."""

import os
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Rng: TypeAlias = int | np.random.Generator | None
OnFailed: TypeAlias = Literal["raise", "drop"]
FilePath: TypeAlias = str | os.PathLike[str]
