"""Operations for derivations, which use the domain and never guess a side condition."""

from kenzan._special import Phi
from kenzan.calculus._control import ControlProblem
from kenzan.calculus._ito import Diffusion
from kenzan.calculus._operations import closed_form, limit, linearised, sole_root

__all__ = ["ControlProblem", "Diffusion", "Phi", "closed_form", "limit", "linearised", "sole_root"]
