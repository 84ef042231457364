"""Numbers with a guarantee: exact where possible, and otherwise enclosed in Arb balls.

>>> evaluate(lambda: {"x": root(lambda x: BALLS.cos(x) - x, 0, 1)}, digits=20)
{'x': Decimal('0.73908513321516064166')}
"""

from kenzan.certify._balls import BALLS
from kenzan.certify._driver import evaluate
from kenzan.certify._exact import exact
from kenzan.certify._integrals import integral
from kenzan.certify._precision import UndecidedError, precision
from kenzan.certify._roots import bracket, root
from kenzan.certify._taylor import coefficients

__all__ = [
    "BALLS",
    "UndecidedError",
    "bracket",
    "coefficients",
    "evaluate",
    "exact",
    "integral",
    "precision",
    "root",
]
