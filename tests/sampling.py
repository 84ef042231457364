"""Keeping the default run short."""

import pytest


def sampled(cases, every):
    """Parameters of which the default run takes every nth, and `make sweep` the others."""
    return [
        pytest.param(
            *(case if isinstance(case, tuple) else [case]),
            marks=[pytest.mark.sweep] if place % every else [],
        )
        for place, case in enumerate(cases)
    ]
