"""Cheap stand-ins for a model, with their variance terms and their own error. Arrays only."""

from .blend import fit
from .margins import Margin, margin_of
from .metamodel import Metamodel, jackknife_error

__all__ = ["Margin", "Metamodel", "fit", "jackknife_error", "margin_of"]
