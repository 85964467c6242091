"""Measures from a sample that exists."""

from .ancova import ancova
from .borgonovo import borgonovo
from .optimal_transport import optimalTransport
from .pawn import pawn
from .rbd_fast import rbdFast
from .regional import regional

__all__ = ["ancova", "borgonovo", "optimalTransport", "pawn", "rbdFast", "regional"]
