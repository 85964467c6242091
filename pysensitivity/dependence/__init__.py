"""Dependence measures and tests of independence."""

from .empirical_process import EPtest
from .fdiv import sensiFdiv
from .hsic import sensiHSIC
from .independence import testHSIC

__all__ = ["EPtest", "sensiFdiv", "sensiHSIC", "testHSIC"]
