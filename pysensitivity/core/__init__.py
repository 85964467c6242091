"""What every method shares: the life cycle, checks, tables and the bootstrap."""

from .._warn import SensitivityWarning
from .analysis import tell
from .errors import ModelError, OutputError
from .limits import set_design_limit
from .running.command import Command
from .running.model import Model

__all__ = [
    "Command",
    "Model",
    "ModelError",
    "OutputError",
    "SensitivityWarning",
    "set_design_limit",
    "tell",
]
