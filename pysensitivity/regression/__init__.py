"""Importance measures from regression."""

from .correl_ratio import correlRatio
from .johnson import johnson
from .lmg import lmg
from .pcc import pcc
from .pmvd import pmvd
from .src import src
from .vim import VIM

__all__ = ["VIM", "correlRatio", "johnson", "lmg", "pcc", "pmvd", "src"]
