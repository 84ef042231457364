"""A context for generated code in floats. It only ever guides a search, and certifies nothing."""

import math
from types import SimpleNamespace

FLOATS = SimpleNamespace(
    convert=float,
    mpf=float,
    exp=math.exp,
    log=math.log,
    sqrt=math.sqrt,
    fabs=math.fabs,
    ncdf=lambda x: math.erfc(-x / math.sqrt(2)) / 2,
    sign=lambda x: (x > 0) - (x < 0),
)
