"""The finite-difference game against a verification argument, limits, simulation and the figure."""

import itertools
import math
from collections import Counter

import mpmath
import numpy as np
import pytest

from kenzan.crosscheck import suzuki
from kenzan.errors import InputError, NoSolutionError, PrecisionError
from tests.sampling import sampled

FIGURE = {"r": 0.05, "sigma": 0.2, "h": 0.001, "C": 0.04, "delta": 0.02}
FIGURE |= {"alpha": 1, "rho": 0.05, "beta": 0.1, "ell": 0.7}

mp = mpmath.mp.clone()
mp.dps = 150


class Strategies:
    """The exact value f(z) of stopping on given regions, from the equation's general solution."""

    def __init__(self, terms, regions):
        for name, value in terms.items():
            setattr(self, name, mp.mpf(repr(float(value))))
        if self.rho == 0:
            self.alpha = 0
        self.z0 = 1 - self.rho / self.alpha if self.alpha > self.rho else 0
        self.spread = mp.chop(self.r - self.C, 1e-100)
        self.discount = mp.chop(self.spread + self.h, 1e-100)
        self.diffusion = self.sigma**2 / 2
        middle = (1 - self.spread / self.diffusion) / 2
        half_gap = mp.sqrt(middle**2 + self.discount / self.diffusion)
        self.thetas = middle + half_gap, middle - half_gap
        self.stops = sorted(
            [(*interval, 1) for interval in regions.surrender]
            + [(*interval, -1) for interval in regions.conversion]
        )

    def line(self, z):
        """(a, b) with s = a + b·z at z."""
        if z >= 1:
            return 1, 0
        return (1 - self.rho, 0) if z < self.z0 else (1 - self.alpha, self.alpha)

    def payoff(self, z, player):
        a, b = self.line(z)
        return a + b * z if player == 1 else 1 + self.beta

    def gain(self, z, player):
        """The generator applied to the payoff of the fund (1) or the insurer (−1)."""
        if z >= 1:
            return (self.delta * z - self.spread) * self.payoff(z, player)
        loss = self.h * self.ell * self.payoff(z, 1)
        return mp.chop(-self.spread * self.line(z)[0] - loss, 1e-100)

    def particular(self, z, inside):
        a, b = self.line(inside)
        recovery, slope = a * self.h * (1 - self.ell), (1 - self.ell) * b
        if self.discount:
            return recovery / self.discount + slope * z, slope
        resonant = recovery / (self.diffusion - self.spread)
        return a + resonant * mp.log(z) + slope * z, resonant / z + slope

    def advance(self, start, state, end):
        """Carry (f, f′) from start up to end."""
        cuts = [start, *(kink for kink in (self.z0, 1) if start < kink < end), end]
        value, slope = state
        for a, b in itertools.pairwise(map(mp.mpf, cuts)):
            if a < 1:
                (p, dp), (q, dq) = (self.particular(z, (a + b) / 2) for z in (a, b))
                up, down = self.thetas
                rising = (a * (slope - dp) - down * (value - p)) / (up - down)
                rising, falling = rising * (b / a) ** up, (value - p - rising) * (b / a) ** down
                value, slope = q + rising + falling, dq + (up * rising + down * falling) / b
            else:
                # (f/z)′ is proportional to z^(power − 1)·exp(rate·z).
                power, rate = -1 - self.spread / self.diffusion, self.delta / self.diffusion
                scale = (slope - value / a) / a**power / mp.exp(rate * a)
                ratio = value / a + scale * _integral(power, rate, a, b)
                value, slope = b * ratio, ratio + scale * b**power * mp.exp(rate * b)
        return value, slope

    def waiting(self, left, right):
        """z ↦ (f, f′) between two neighbouring stops; `left` is None if it reaches down to 0."""

        def shoot(unknown, z):
            if left:
                return self.advance(left[1], (self.payoff(left[1], left[2]), unknown), z)
            start = mp.mpf(min(z, self.z0 or 1, right[0])) / 2
            p, dp = self.particular(start, start)
            free = unknown * start ** self.thetas[0]
            return self.advance(start, (p + free, dp + self.thetas[0] * free / start), z)

        zero, one = (shoot(unknown, right[0])[0] for unknown in (0, 1))
        unknown = (self.payoff(right[0], right[2]) - zero) / (one - zero)
        return lambda z: shoot(unknown, z)


def _integral(power, rate, a, b):
    """∫ z^(power − 1)·exp(rate·z) from a to b."""
    # A nudge far below float64 steps off the poles at 0, −1, −2, …
    power += mp.mpf(10) ** -40
    low, high = (z**power * mp.hyp1f1(power, power + 1, rate * z) / power for z in (a, b))
    return high - low


def verify(terms, regions=None):
    """Check that the regions are a saddle point. Return the errors of the price and of the edges.

    The exact value of the regions must lie between the obstacles, have no kink that either party
    could exploit, and neither party may gain by waiting inside its region.
    """
    game = Strategies(terms, regions or suzuki.stopping_regions(**terms))
    exact, edge_errors, slopes = {}, [0], {}
    assert game.stops[-1][1] == math.inf
    for low, high, player in game.stops:
        assert player == 1 or low >= 1
        if low < high:
            assert not low < game.z0 < high
            for z in np.geomspace(low or 1e-300, min(high, 1e300), 7)[1:-1]:
                exact[z] = game.payoff(z, player)
            for z in (low * (1 + 1e-9), min(high, 1e300) * (1 - 1e-9)):
                assert player * game.gain(z, player) <= 0

    for left, right in itertools.pairwise([None, *game.stops]):
        low, high = left[1] if left else 0, right[0]
        if high == 0:
            continue
        f = game.waiting(left, right)
        inside = np.geomspace(low or high / 20, high, 14)[1:-1]
        for z in [*inside, *(z for z in (1e-200, 1e-6, float(game.z0), 1.0) if low < z < high)]:
            exact[z] = value = f(z)[0]
            assert value >= game.payoff(z, 1) - 1e-14
            assert z < 1 or value <= 1 + game.beta + 1e-14
        for z, side, stop in [(low, 1, left), (high, -1, right)]:
            if z == 1:
                slopes[side] = f(z)[1]
            elif stop:
                mismatch = f(z)[1] - (game.line(z)[1] if stop[2] == 1 else 0)
                edge_errors.append(abs(mismatch * z * game.diffusion / game.gain(z, stop[2])))

    for low, high, player in game.stops:
        if low <= 1 <= high:
            jump = slopes.get(1, 0) - slopes.get(-1, game.line(1 - 1e-14)[1])
            assert player * jump <= 1e-12

    prices = suzuki.price(x=list(exact), y=1, **terms).price
    errors = [abs(p - e) / max(1, e) for p, e in zip(prices, exact.values(), strict=True)]
    return float(max(errors)), float(max(edge_errors))


def shape(regions):
    """The regions with each free edge as *, such as '0-* 1 | *-inf'."""
    names = {0: "0", 1: "1", math.inf: "inf"}
    return " | ".join(
        " ".join("-".join(names.get(z, "*") for z in sorted(set(ends))) for ends in region)
        for region in regions
    ).strip()


REGIMES = [
    ({}, "0-* | *-inf"),
    ({"h": 0.03, "C": 0.06}, "0-* | *-inf"),
    ({"h": 0.03}, "0-* 1 | *-inf"),
    ({"h": 0}, "0-* | *-inf"),
    ({"C": 0.03}, "0-* 1 | *-inf"),
    ({"C": 0.01}, "0-* 1-* | *-inf"),
    ({"sigma": 0.02}, "0-* *-1 | *-inf"),
    ({"sigma": 0.03, "C": 0.01}, "0-* *-* | *-inf"),
    ({"sigma": 3}, "0-* 1 | *-inf"),
    ({"r": -0.01, "C": -0.02}, "0-* | *-inf"),
    # C reaches r + hℓ, and then r + h.
    ({"C": 0.05069999999}, "0-* | *-inf"),
    ({"C": 0.0507}, "| *-inf"),
    ({"C": 0.0508}, "| 1-inf"),
    ({"C": 0.05099999999}, "| 1-inf"),
    ({"C": 0.051, "ell": 1}, "| *-inf"),
    ({"C": 0.05, "h": 0}, "| *-inf"),
    # z₀ ≤ 0, or barely above it.
    ({"alpha": 0.03, "h": 0.03}, "0-* | *-inf"),
    ({"alpha": 0.05}, "0-* | *-inf"),
    ({"alpha": 0.0500001}, "0-* *-* | *-inf"),
    ({"alpha": 0.03, "C": 0.0507}, "0-* | *-inf"),
    ({"alpha": 0.9, "rho": 0.95, "h": 0.03, "C": 0.072}, "*-1 | *-inf"),
    ({"alpha": 0}, "0-* | *-inf"),
    ({"rho": 0, "C": 0}, "0-* | *-inf"),
    ({"rho": 1e-10}, "0-* | *-inf"),
    # Nothing is guaranteed at z = 0, so the value is finite for any C.
    ({"rho": 1, "C": 0.2}, "0-1 | *-inf"),
    ({"rho": 1, "alpha": 2, "C": 0.2}, "*-1 | *-inf"),
    ({"rho": 1, "alpha": 2, "h": 0.03, "C": 0.08}, "*-1 | *-inf"),
    # Conversion is remote, or never pays.
    ({"delta": 1e-9}, "0-* 1-* | *-inf"),
    ({"delta": 0}, "0-* 1-inf |"),
    ({"delta": 0, "C": 0.05, "h": 0}, "1-inf |"),
    ({"delta": 0, "C": 0.0501}, "0-* 1 | *-inf"),
    ({"delta": 0, "rho": 0}, "0-inf |"),
    ({"beta": 10}, "0-* | *-inf"),
    ({"beta": 1e-8}, "0-* 1 | *-inf"),
]


@pytest.mark.parametrize(("changes", "expected"), sampled(REGIMES, every=4), ids=str)
def test_every_regime_is_a_saddle_point(changes, expected):
    terms = FIGURE | changes
    assert shape(suzuki.stopping_regions(**terms)) == expected
    price_error, edge_error = verify(terms)
    assert price_error < 1e-11
    assert edge_error < 1e-9


def test_the_verification_notices_wrong_regions():
    regions = suzuki.stopping_regions(**FIGURE)
    moved = ((regions.conversion[0][0] * (1 - 1e-6), math.inf),)
    assert verify(FIGURE, regions._replace(conversion=moved))[1] > 1e-7
    with pytest.raises(AssertionError):
        verify(FIGURE, regions._replace(surrender=(*regions.surrender, (1.0, 1.0))))


def test_a_gap_far_thinner_than_a_cell_is_found_at_the_convex_kink():
    terms = FIGURE | {"alpha": 1e-5, "rho": 0.5e-5, "C": 0}
    (_, below), (above, _) = suzuki.stopping_regions(**terms).surrender
    assert 0.5 - 1e-5 < below < 0.5 < above < 0.5 + 1e-5
    assert max(verify(terms)) < 1e-9


def random_terms(random):
    def spread(low, high):
        return math.exp(random.uniform(math.log(low), math.log(high)))

    r, h = random.uniform(-0.01, 0.1), spread(1e-4, 0.2)
    return {
        "r": r,
        "sigma": spread(0.03, 1),
        "h": h,
        "C": r + h - (spread(1e-4, 0.1) if random.random() < 0.5 else random.uniform(0, h + 0.03)),
        "delta": spread(1e-4, 0.2),
        "alpha": spread(0.01, 2),
        "rho": spread(0.001, 1),
        "beta": spread(0.001, 1),
        "ell": random.random(),
    }


@pytest.mark.sweep
def test_random_contracts_are_saddle_points():
    random = np.random.default_rng(1)
    contracts = [random_terms(random) for _ in range(400)]
    shapes, errors = Counter(), []
    for terms in contracts:
        shapes[shape(suzuki.stopping_regions(**terms))] += 1
        errors.append(verify(terms))
    price_error, edge_error = np.max(errors, axis=0)
    print(f"price {price_error:.1e}, edges {edge_error:.1e}, {shapes}")
    assert price_error < 1e-10
    assert edge_error < 1e-9


def test_the_figure_with_the_inferred_guarantee_rate():
    L, U = suzuki.boundaries(**FIGURE)
    assert round(L, 2) == 0.63
    assert 1.64 < U < 1.65


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"C": 0.03}, r"surrenders on \(0, 0.72796\] and at 1 and the insurer converts on \[1.95"),
        ({"C": 0.0508}, r"surrenders nowhere and the insurer converts on \[1, inf\)"),
        ({"delta": 0}, "converts nowhere"),
        ({"beta": 0, "rho": 0, "C": 0}, r"surrenders on \(0, inf\)"),
    ],
)
def test_boundaries_names_other_regions(changes, message):
    with pytest.raises(NoSolutionError, match=message):
        suzuki.boundaries(**FIGURE | changes)


def test_the_insurer_waits_while_the_face_value_grows_slower_than_interest():
    terms = FIGURE | {"C": 0, "delta": 0.005}
    assert suzuki.stopping_regions(**terms).conversion[0][0] > 10
    assert suzuki.price(x=10, y=1, **terms).price < 1.1


def test_without_a_conversion_premium_both_parties_stop_above_one():
    terms = FIGURE | {"beta": 0}
    assert shape(suzuki.stopping_regions(**terms)) == "0-* 1-inf | 1-inf"
    z = [0.7, 0.9, 1, 2]
    nearly = suzuki.price(x=z, y=1, **terms | {"beta": 1e-12}).price
    assert suzuki.price(x=z, y=1, **terms).price == pytest.approx(nearly, rel=0, abs=2e-12)


@pytest.mark.parametrize("changes", [{"C": 0.051}, {"C": 0.06}, {"C": 0.06, "ell": 1}])
def test_an_infinite_value_is_refused(changes):
    terms = FIGURE | changes
    for refused in (suzuki.boundaries, suzuki.stopping_regions):
        with pytest.raises(NoSolutionError, match="infinite"):
            refused(**terms)
    with pytest.raises(NoSolutionError, match="infinite"):
        suzuki.price(x=1, y=1, **terms)
    assert suzuki.price(x=1.001, y=1, **terms).price == 1.1


def test_ratios_beyond_float64_have_the_limiting_prices():
    terms = FIGURE | {"C": 0.0508}
    prices = suzuki.price(x=[1e-300, 1e300], y=[1e300, 1e-300], **terms).price
    recovery_annuity = 0.001 * 0.3 * 0.95 / 0.0002
    assert prices / [1e300, 1e-300] == pytest.approx([recovery_annuity, 1.1], rel=1e-14)


def test_arrays_broadcast_and_the_price_is_homogeneous():
    y = np.array([[1], [250]])
    prices = suzuki.price(x=y * [0.8, 1.2], y=y, **FIGURE | {"h": [0.001, 0.03]}).price
    assert prices[1] == pytest.approx(250 * prices[0], rel=1e-14)
    assert prices[0, 1] == suzuki.price(x=1.2, y=1, **FIGURE | {"h": 0.03}).price


def test_roots_match_the_quadratic_in_high_precision():
    random = np.random.default_rng(2)
    for terms in [FIGURE | {"C": 0.05099999999}, *(random_terms(random) for _ in range(200))]:
        exact = Strategies(terms, suzuki.StoppingRegions((), ())).thetas
        found = suzuki.roots(**{name: terms[name] for name in ("r", "sigma", "h", "C")})
        assert found == pytest.approx([float(theta) for theta in exact], rel=1e-14, abs=0)


def test_a_double_root_keeps_its_digits():
    assert suzuki.roots(r=0.05, sigma=0.2, h=0, C=0.07) == pytest.approx((1, 1), rel=1e-15)


@pytest.mark.parametrize(("changes", "x"), [({}, 100), ({"h": 0.03, "C": 0.06}, 80)])
def test_the_two_dimensional_model_has_the_reduced_value(changes, x):
    terms = FIGURE | changes
    L, U = suzuki.boundaries(**terms)
    run = suzuki.simulate(x=x, y=100, L=L, U=U, paths=20_000, seed=3, step=0.05, **terms)
    assert run.standard_error < 0.15
    assert abs(run.price - suzuki.price(x=x, y=100, **terms).price) < 3 * run.standard_error


@pytest.mark.parametrize(("L", "U"), sampled([(0.9, 1.2), (0, 1.3)], every=2))
def test_simulation_values_thresholds_that_are_not_optimal(L, U):
    terms = FIGURE | {"h": 0.2, "C": 0}
    game = Strategies(terms, suzuki.StoppingRegions((), ()))
    exact = float(game.waiting((0, L, 1) if L else None, (U, math.inf, -1))(1)[0])
    run = suzuki.simulate(x=1, y=1, L=L, U=U, paths=20_000, seed=4, **terms)
    assert abs(run.price - exact) < 3 * run.standard_error < 0.01


@pytest.mark.sweep
@pytest.mark.parametrize("changes", [{}, {"h": 0.03, "C": 0.06}])
def test_simulation_bias_is_below_the_noise_of_many_paths(changes):
    terms = FIGURE | changes
    L, U = suzuki.boundaries(**terms)
    run = suzuki.simulate(x=1, y=1, L=L, U=U, paths=400_000, seed=5, **terms)
    error = run.price - suzuki.price(x=1, y=1, **terms).price
    print(f"error {error:.1e}, standard error {run.standard_error:.1e}")
    assert abs(error) < 3 * run.standard_error


def test_simulation_is_seeded_and_stops_at_once_outside_the_thresholds():
    arguments = FIGURE | {"x": [0.5, 1, 2], "y": 1, "L": 0.9, "U": 1.1, "paths": 50}
    first, again, other = (suzuki.simulate(seed=seed, **arguments) for seed in (1, 1, 2))
    assert first.price[1] == again.price[1] != other.price[1]
    assert first.price[::2].tolist() == [0.95, 1.1]
    assert first.standard_error[::2].tolist() == [0, 0]


def test_simulation_refuses_an_exploding_face_value():
    with pytest.raises(PrecisionError, match="explodes"):
        suzuki.simulate(x=0.5, y=1, L=0, U=2, paths=10, seed=1, step=1, **FIGURE | {"C": 0.5})


@pytest.mark.parametrize(
    ("changes", "message"), [({"sigma": 1e-5}, "cells"), ({"rho": 1e-17}, "two meshes|singular")]
)
def test_what_float64_cannot_resolve_is_refused(changes, message):
    with pytest.raises(PrecisionError, match=message):
        suzuki.price(x=1, y=1, **FIGURE | changes)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[(name, -0.1) for name in ("h", "delta", "alpha", "rho", "beta", "ell", "L")],
        *[("x", 0), ("y", math.inf), ("sigma", 0), ("r", math.nan), ("C", "4%"), ("rho", 1.1)],
        *[("ell", 1.1), ("L", 2), ("U", 0.9), ("paths", 1), ("seed", -1), ("step", 0)],
    ],
)
def test_bad_arguments_are_named(name, value):
    arguments = FIGURE | {"x": 1, "y": 1, "L": 0.6, "U": 1.6, "paths": 10, "seed": 1}
    with pytest.raises(InputError, match=f"^{name} must"):
        suzuki.simulate(**arguments | {name: value})
