"""A life insurer's robust asset allocation (Batbold, Kikuchi and Kusuda 2018), in float64.

N factors follow dX = K(theta - X) dt + Sigma dB. The price of risk is lam + Lam X, the short rate
is r0 + r'X, and liabilities of Pi0 + Pi'X times wealth earn the margin kappa. The insurer has risk
aversion gamma, ambiguity aversion delta and discount rate beta. Everything here comes from the
robust HJB equation (4.2), whose solution is V = W^(1-gamma) G(X)^gamma / (1-gamma).

Vectors have length N and matrices are N x N; at N = 1 either may be a number. No matrix need be
symmetric, but the eigenvalues of K must have positive real parts.
"""

from kenzan.crosscheck.batbold._bonds import bond_loading
from kenzan.crosscheck.batbold._loglinear import policy, riccati
from kenzan.crosscheck.batbold._pde import nonlinear_pde
from kenzan.crosscheck.batbold._weights import bucket_weights, maturity_weights

__all__ = [
    "bond_loading",
    "bucket_weights",
    "maturity_weights",
    "nonlinear_pde",
    "policy",
    "riccati",
]
