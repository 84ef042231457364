"""SymPy expressions as Python source, which runs on mpmath and on `kenzan.certify.BALLS`.

>>> from sympy import exp, symbols
>>> delta, t = symbols("delta t", positive=True)
>>> annuity = Function("annuity", [delta, t], (1 - exp(-delta * t)) / delta, "A level annuity.")
>>> text = render_module([annuity], source="annuity.py", command="kenzan derive annuity.py")
>>> print(text.splitlines()[-1])
    return (1 - ctx.exp(-delta * t)) / delta
"""

from kenzan.emit._module import Function, is_current, render_module

__all__ = ["Function", "is_current", "render_module"]
