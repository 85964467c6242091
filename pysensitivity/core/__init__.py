"""What every method shares: the life cycle, checks, tables and the bootstrap."""

from .analysis import tell
from .errors import OutputError, SensitivityWarning
from .limits import set_design_limit

__all__ = ["OutputError", "SensitivityWarning", "set_design_limit", "tell"]
