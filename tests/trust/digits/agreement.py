"""When a reference value and its crosscheck count as the same."""

import functools
import re

import numpy as np
import pytest

from kenzan.errors import KenzanError, NoSolutionError
from tests.trust.digits.points import FUNCTIONS, crosscheck, paper_of, usual_point

# tests/papers/test_batbold.py checks every branch by its residual in NumPy.
WITHOUT_CROSSCHECK = {"batbold.riccati_branches"}
# Relative to a value's largest entry. The crosschecks' own pages give the reasons.
TOLERANCES = {"shimoyama": 1e-10, "yumae": 1e-9, "suzuki": 1e-8, "batbold": 1e-7, "uchiyama": 1e-9}
# Outside their measured ranges the crosschecks refuse what they cannot give to about six digits.
WIDE_TOLERANCE = 1e-6
# These crosschecks take a float for the decimal that it prints as, and the others as it is.
READING_DECIMALS = {"suzuki", "yumae"}
# Differences of larger terms, which float64 cannot give to a relative accuracy.
CANCELLING = {
    "shimoyama.optimal_barrier": ["barrier"],
    "shimoyama.net_premium": ["net"],
    "yumae.portfolio": ["risky_units"],
    "batbold.bucket_weights": ["cash"],
    "batbold.maturity_weights": ["cash"],
    "uchiyama.matched_moments": ["g1"],
    "uchiyama.final_wage_share": ["total", "hedge"],
}


def outcome(function, *arguments, **options):
    """The result, or a refusal of one line. Any other exception fails the test."""
    try:
        return function(*arguments, **options)
    except KenzanError as error:
        refusal = error
    assert re.fullmatch(r".{10,400}", str(refusal))
    return refusal


def leaves(value):
    return (
        [leaf for part in value for leaf in leaves(part)] if isinstance(value, tuple) else [value]
    )


@functools.cache
def expected_at(name, seed):
    return outcome(crosscheck, name, usual_point(name, seed))


def agree(name, ours, theirs, tolerance):
    if isinstance(ours, KenzanError) or isinstance(theirs, KenzanError):
        bounds = (re.findall(r"beta must be above (\S+)", str(each)) for each in (ours, theirs))
        our, their = ([float(text) for text in bound] for bound in bounds)
        is_unsolvable = type(ours) is type(theirs) is NoSolutionError
        return is_unsolvable and our == pytest.approx(their, rel=2e-5, abs=1e-15)
    for field, their in theirs._asdict().items():
        if all(isinstance(leaf, int) for leaf in leaves(ours[field])):
            if list(ours[field]) != list(their):
                return False
            continue
        our, their = (np.array(leaves(x), float).ravel() for x in (ours[field], their))
        size = np.abs(our[np.isfinite(our)]).max(initial=1e-280)
        if field in CANCELLING.get(name, ()):
            size += 1e-3 * max(1, *(abs(float(leaf)) for leaf in leaves(tuple(ours))))
        if our.shape != their.shape or not np.allclose(our, their, rtol=0, atol=tolerance * size):
            return False
    return True


def agrees_at(name, seed):
    ours = outcome(FUNCTIONS[name], **usual_point(name, seed), digits=17)
    return agree(name, ours, expected_at(name, seed), TOLERANCES[paper_of(name)])
