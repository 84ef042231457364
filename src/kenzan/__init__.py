"""Symbolic derivation and verification in insurance and pension mathematics.

This module imports nothing, so that `kenzan.reference` starts without SymPy.
"""

__version__ = "0.1.0"
