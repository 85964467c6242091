"""R's ``sensitivity`` package for Python. The names exported here are the whole public API."""

import types
import typing

from . import r  # noqa
from .comparison import *
from .core import *
from .dependence import *
from .derivative import *
from .designs import *
from .dynamic import *
from .given_data import *
from .inputs import *
from .inputs.truncated import *
from .io import *
from .io.template import *
from .models import *
from .models.failure_cases import *
from .models.time_series import *
from .random import *
from .regression import *
from .reliability import *
from .screening import *
from .shapley import *
from .shapley.target import *
from .variance import *
from .variance.automatic import *
from .variance.fitted import *
from .variance.replicated import *

__version__ = "0.1.0"

if not typing.TYPE_CHECKING:  # type checkers follow the imports above by themselves
    # Without the subpackages: `from pysensitivity import *` must not hide Python's io and random.
    __all__ = sorted(
        name
        for name, value in globals().items()
        if not name.startswith("_") and not isinstance(value, types.ModuleType)
    )
    del types, typing
