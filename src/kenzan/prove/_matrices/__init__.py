"""Matrix expressions of symbolic size: a normal form that proves, and examples that refute."""
