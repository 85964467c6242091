"""Formulas that several families share: pick-freeze, Shapley values and subsets."""
