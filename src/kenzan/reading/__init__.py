"""Check the formulas of LaTeX and Markdown documents. docs/check.md says what is promised."""

from kenzan.reading._check import check
from kenzan.reading._results import Check, CheckedStep, Repair, StepVerdict

__all__ = ["Check", "CheckedStep", "Repair", "StepVerdict", "check"]
