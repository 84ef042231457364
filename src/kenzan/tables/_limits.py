"""How large a table may be."""

from kenzan.errors import InputError

MAX_CASES = 100_000
MAX_CELLS = 5_000_000
MAX_BYTES = 128 << 20
MAX_UNPACKED_BYTES = 64 << 20
MAX_TOTAL_DIGITS = 50_000_000
MAX_LINES = 1 << 20  # blank ones included, as many as a spreadsheet has
HEADER_WITHIN = 100


def too_many(name: str, limit: int, things: str) -> InputError:
    return InputError(f"{name} has more than {limit:,} {things}: split it")
