"""A life insurer's robust asset allocation (Batbold, Kikuchi and Kusuda 2018), to any precision.

N factors follow dX = K(theta - X) dt + Sigma dB. The price of risk is lam + Lam X, the short rate
is r0 + r'X, and liabilities of Pi0 + Pi'X times wealth earn the margin kappa. The insurer has risk
aversion gamma, ambiguity aversion delta and discount rate beta. Its value is
W^(1-gamma) G^gamma / (1-gamma), with log G approximated by a0 + a'X + X'AX/2.

No matrix need be symmetric, but the eigenvalues of K must have positive real parts.

`policy` and the weights rest on the solution of `riccati`, which is not proved to be the only one.
"""

from kenzan.reference.batbold._securities import bond_loading, bucket_weights, maturity_weights
from kenzan.reference.batbold._solution import policy, riccati, riccati_branches

__all__ = [
    "bond_loading",
    "bucket_weights",
    "maturity_weights",
    "policy",
    "riccati",
    "riccati_branches",
]
