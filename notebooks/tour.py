# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # A tour of Kenzan
#
# *Kenzan* (検算) means checking a calculation. It asks three things of a paper. Can its results be
# derived again? Which printed formulas are wrong? And what are the right numbers, to any precision?
#
# It comes with five Japanese papers on insurance and pensions, each with a notebook of its own.
# This one shows the tools that they use.

# %%
import matplotlib.pyplot as plt
import numpy as np
import sympy
from IPython.display import display

from kenzan.claims import Identity
from kenzan.crosscheck import shimoyama as crosscheck
from kenzan.prove import audit, judge
from kenzan.reference import shimoyama as reference

# %% [markdown]
# ## Judge a formula
#
# A *claim* sets what a paper prints against what its model gives. Say a draft values an annuity
# that pays at the rate $t$ at each time $t$ up to $n$, discounted at the force $\delta$.

# %%
t, n, delta = sympy.symbols("t n delta", positive=True)
derived = sympy.integrate(t * sympy.exp(-delta * t), (t, 0, n))

level = (1 - sympy.exp(-delta * n)) / delta
draft = (level - sympy.exp(-delta * n)) / delta
mended = (level - n * sympy.exp(-delta * n)) / delta
judge(Identity(printed=draft, derived=derived, correction=mended))

# %% [markdown]
# The draft has lost a factor $n$. The verdict comes with a point at which anyone can check that,
# and the correction is judged in its turn. There are five verdicts.
#
# | Verdict | Meaning |
# |:--|:--|
# | proved | Exactly true on the whole domain |
# | confirmed | True at sampled points, or a quoted number that is right within its rounding |
# | refuted | False, with the evidence |
# | definition | An assumption or a naming, with nothing to derive |
# | undecided | None of these within the time limit |
#
# ## Audit a paper
#
# `audit` rederives a paper from its assumptions and judges its claims, afresh on every run. The
# labels are the paper's own equation numbers. Leave them out to judge the whole paper.

# %%
results = audit("shimoyama", labels=["2-14", "2-23", "Table 2"], steps=True, jobs=1)
display(results)

# %% [markdown]
# Each row is an outcome with its formulas and evidence. We hold scanned text and not the printed
# pages, so an erratum says what "our copy reads".

# %%
results.claim("2-23", "as an integral")

# %% [markdown]
# ## Get the numbers
#
# The derived formulas are written out as code, and run in ball arithmetic until every digit asked
# for is certain. Arguments are exact, so `"30%"` means 3/10. Here is the dividend barrier that is
# best for an insurer's shareholders:

# %%
reference.optimal_barrier(theta="30%", lam=1, delta="1%", digits=60)

# %% [markdown]
# ## Check other code against them
#
# `kenzan.crosscheck` has the same functions in floating point, by other algorithms and with none of
# the paper's closed forms. The reference values show how many of its digits are right. They can do
# the same for your code. This is the chance that an insurer is ruined within so many claims.

# %% alt="The crosscheck's relative error stays near the limit of floating point"
case = {"u": 5, "b": 19.14, "theta": 0.815}
counts = np.unique(np.geomspace(1, 200, 16).astype(int)).tolist()
errors = []
for count in counts:
    true = reference.ruin_by_claim(n=count, **case).probability
    errors.append(abs(crosscheck.ruin_by_claim(n=count, **case).probability - true) / true)

_, axes = plt.subplots(figsize=(7, 3.2), dpi=110, layout="tight")
axes.loglog(counts, errors, "o", label="the crosscheck")
axes.axhline(np.finfo(float).eps, color="gray", ls=":", label="the spacing of floats at 1")
axes.set(xlabel="Number of claims", ylabel="Relative error", title="The probability of ruin")
axes.legend()
plt.show()

# %% [markdown]
# ## The five papers
#
# | Notebook | The question |
# |:--|:--|
# | `shimoyama` | What dividend treats two groups of policyholders alike? |
# | `yumae` | How should an insurer invest behind a guarantee with a bonus? |
# | `suzuki` | What is a pension contract worth when either side can end it? |
# | `batbold` | What should a life insurer hold if it distrusts its own model? |
# | `uchiyama` | How much stock hedges a pension that depends on wages? |
#
# In a terminal, `kenzan audit` and `kenzan value` do what this notebook did. `kenzan check` judges
# the formulas of your own LaTeX or Markdown.
