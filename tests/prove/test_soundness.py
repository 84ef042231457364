"""Generated statements, judged by the prover and by an oracle that shares no code with it.

`holds` is asked on its own as well, since the spot check would hide some of its errors.
"""

import operator
from collections import Counter
from fractions import Fraction
from itertools import product
from random import Random

import mpmath
import pytest
import sympy
from sympy import Abs, Eq, Max, Min, Piecewise, Rational, exp, log, sqrt

from kenzan.claims import Identity, Inequality
from kenzan.prove import judge
from kenzan.prove._algebra import holds

x, y = sympy.symbols("x y", real=True)
a = sympy.Symbol("a", positive=True)
w = sympy.Symbol("w", nonnegative=True)
k = sympy.Symbol("k", integer=True)
HALVES = [Fraction(n, 2) for n in range(-7, 8)] + [Fraction(1, 10), Fraction(-40), Fraction(40)]
GRID = {
    x: HALVES,
    y: HALVES,
    a: [value for value in HALVES if value > 0],
    w: [value for value in HALVES if value >= 0],
    k: [value for value in HALVES if value.denominator == 1],
}
RELATIONS = {
    sympy.Gt: operator.gt,
    sympy.Ge: operator.ge,
    sympy.Lt: operator.lt,
    sympy.Le: operator.le,
    sympy.Ne: operator.ne,
    sympy.Eq: operator.eq,
}


def expression(random, depth):
    """One that has a value everywhere."""
    if not depth:
        return random.choice([x, y, a, x, y, a, sympy.Integer(random.choice([-2, 1, 3]))])
    p, q = expression(random, depth - 1), expression(random, random.randrange(depth))
    return random.choice(
        [
            lambda: p + q,
            lambda: p - 2 * q,
            lambda: p * q,
            lambda: p / (1 + q**2),
            lambda: exp(q / (1 + q**2)) * p,
            lambda: log(a + p**2),
            lambda: sqrt(a + p**2),
            lambda: Abs(p - q),
            lambda: Max(p, q),
            lambda: (1 + a) ** (q / (1 + q**2)),
        ]
    )()


# Each keeps the value of p, whatever q is. SymPy does not undo them by itself.
REWRITES = [
    lambda p, q: ((p + q) ** 2 - (p - q) ** 2 + 4 * p * a) / (4 * a) - p * q / a,
    lambda p, q: (p + p * q**2) / (1 + q**2),
    lambda p, q: Max(p, q) + Min(p, q) - q,
    lambda p, q: Piecewise((Abs(p), p > 0), (-Abs(p), True)),
    lambda p, q: p + log(a + a * q**2) - log(a) - log(1 + q**2),
    lambda p, q: p * (sqrt(1 + a + q**2) - sqrt(a + q**2)) * (sqrt(1 + a + q**2) + sqrt(a + q**2)),
    lambda p, q: p * exp(x / (1 + a)) * exp(a * x / (1 + a)) * exp(-x),
    lambda p, q: p + sqrt(x**2 - 2 * x * y + y**2) - Abs(x - y),
]
# Each changes it somewhere, for nearly every p and q. The oracle says whether it did.
SLIPS = [
    lambda p, q: p * (1 + Rational(1, 10**60)),
    lambda p, q: p + Rational(1, 10**60) * q,
    lambda p, q: Abs(p),
    lambda p, q: Max(p, q),
    lambda p, q: p + sqrt(x**2 - 2 * x * y + y**2) - x + y,
    lambda p, q: p + Piecewise((1, Eq(x, 40)), (0, True)),
    lambda p, q: p + Max(0, -39 - y),
    lambda p, q: p.xreplace({x: y, y: x}),
]


def exact(text):
    return Fraction(text) if isinstance(text, str) else text


def difference(printed, derived):
    """The size of the difference at a point, by mpmath at 200 digits."""
    sides = sympy.lambdify([x, y, a], [printed, derived], "mpmath")

    def at(point):
        with mpmath.workdps(200):
            values = (exact(point.get(name, "1")) for name in "xya")
            left, right = sides(*(mpmath.mpf(v.numerator) / v.denominator for v in values))
            return abs(left - right) > mpmath.mpf(10) ** -150

    return at


def identity_case(seed):
    random = Random(seed)
    original = expression(random, random.choice([1, 2, 2]))
    is_true = seed % 2 == 0
    changed = original if is_true else random.choice(SLIPS)(original, expression(random, 1))
    rewritten = random.choice(REWRITES)(changed, expression(random, random.randrange(2)))
    differs_at = difference(original, rewritten)
    points = [{s.name: random.choice(GRID[s]) for s in (x, y, a)} for _ in range(30)]
    points += [{**points[0], "x": Fraction(40)}, {**points[1], "y": Fraction(-40)}]
    is_false = any(map(differs_at, points))
    assert not (is_true and is_false), "a rewrite changed the value"

    judgement = judge(Identity(printed=original, derived=rewritten))
    if is_false:
        assert not holds(Eq(original, rewritten, evaluate=False), ()), seed
        assert not judgement.verdict.holds, (seed, judgement.evidence)
    if judgement.verdict == "refuted":
        assert differs_at(judgement.counterexample.point), (seed, judgement.counterexample)
    assert "disagree" not in judgement.evidence, seed
    return "false identity" if is_false else "true identity", str(judgement.verdict)


def polynomial(random, symbols, degree):
    terms = (
        random.choice([-3, -2, -1, 1, 1, 2]) * sympy.Mul(*random.choices(symbols, k=power))
        for power in random.choices(range(degree + 1), k=random.randint(1, 3))
    )
    return sympy.Add(*terms, random.choice([-1, 1]) * random.choice(symbols))


def truth(relations, symbols):
    """Whether all hold at a point, in Python's exact fractions."""
    sides = sympy.lambdify(symbols, [relation.lhs for relation in relations], "math")
    tests = [RELATIONS[type(relation)] for relation in relations]
    return lambda point: all(test(v, 0) for test, v in zip(tests, sides(*point), strict=True))


def inequality_case(seed, *, is_judged):
    random = Random(seed)
    symbols = random.sample(list(GRID), 2)
    kinds = [sympy.Gt, sympy.Ge] * 4 + [sympy.Ne, sympy.Eq]
    bounds = [
        polynomial(random, symbols, random.choice([1, 1, 2])) for _ in range(random.randint(1, 3))
    ]
    domain = [random.choice(kinds)(bound, 0, evaluate=False) for bound in bounds]
    # Built from the domain's own bounds, so that many goals are true and many only just false.
    factors = [*bounds, *bounds, sympy.S.One, polynomial(random, symbols, 1) ** 2, *symbols]
    terms = [random.choice(factors) * random.choice(factors) for _ in range(random.randint(1, 2))]
    left = sympy.expand(sympy.Add(*terms, random.choice([0, 0, 0, 1, -1])))
    goal = random.choice([sympy.Gt, sympy.Ge, sympy.Ge, sympy.Ne])(left, 0, evaluate=False)

    is_inside, is_met = truth(domain, symbols), truth([goal], symbols)
    grid = list(product(*map(GRID.get, symbols)))
    is_false = any(is_inside(point) and not is_met(point) for point in grid)
    is_shown = holds(goal, domain)
    assert not (is_false and is_shown), (seed, goal, domain)
    kind = "false inequality" if is_false else "inequality true on the grid"
    if not any(map(is_inside, grid)):
        kind = "inequality whose domain misses the grid"
    if not is_judged:
        return kind, "shown by holds" if is_shown else "not shown by holds"
    judgement = judge(Inequality(printed=goal, domain=domain))
    assert not (is_false and judgement.verdict.holds), (seed, goal, domain, judgement.evidence)
    assert "disagree" not in judgement.evidence, (seed, goal, domain)
    if judgement.verdict == "refuted":
        found = judgement.counterexample.point
        if not any("sqrt" in text for text in found.values()):
            point = [exact(found.get(symbol.name, "1")) for symbol in symbols]
            assert is_inside(point), (seed, found)
            assert not is_met(point), (seed, found)
    return kind, str(judgement.verdict)


def tally(identities, inequalities, signs):
    counts = Counter(map(identity_case, range(identities)))
    counts.update(inequality_case(seed, is_judged=True) for seed in range(inequalities))
    counts.update(inequality_case(-1 - seed, is_judged=False) for seed in range(signs))
    # A prover that decides nothing would be sound too.
    assert counts["true identity", "proved"] >= 0.4 * identities
    assert counts["false identity", "refuted"] >= 0.3 * identities
    assert counts["false inequality", "refuted"] >= 0.1 * inequalities
    assert counts["inequality true on the grid", "shown by holds"] >= 0.2 * signs
    return counts


def test_generated_statements():
    tally(identities=40, inequalities=12, signs=100)


@pytest.mark.sweep
def test_many_generated_statements():
    for (kind, verdict), count in sorted(
        tally(identities=400, inequalities=120, signs=1500).items()
    ):
        print(f"{count:6} {kind}: {verdict}")


def test_the_oracle_catches_an_unsound_sign_rule(monkeypatch):
    monkeypatch.setitem(globals(), "holds", lambda goal, domain: isinstance(goal, sympy.Ge))
    with pytest.raises(AssertionError):
        tally(identities=0, inequalities=0, signs=30)
