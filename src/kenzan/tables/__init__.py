"""Tables of reference values, and the correct digits of someone else's results.

Nothing here imports SymPy.
"""

from kenzan.tables._comparison import Comparison, Score, assert_digits, compare
from kenzan.tables._running import BadRow, Row
from kenzan.tables._sheets import TableFile
from kenzan.tables._table import Table, tabulate

__all__ = [
    "BadRow",
    "Comparison",
    "Row",
    "Score",
    "Table",
    "TableFile",
    "assert_digits",
    "compare",
    "tabulate",
]
