"""The papers' quantities in float64, computed from the models by other algorithms.

Nothing here uses a derived formula, so agreement with `kenzan.reference` is evidence for both.
"""
