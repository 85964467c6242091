"""Cheap stand-ins for a model, with their variance terms and their own error. Arrays only."""

from pysensitivity.metamodels.blend import fit
from pysensitivity.metamodels.margins import Margin
from pysensitivity.metamodels.metamodel import Metamodel, jackknife_error

__all__ = ["Margin", "Metamodel", "fit", "jackknife_error"]
