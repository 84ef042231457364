"""Kenzan's speed beside its baselines: `python -m benchmarks`. docs/benchmark.md has the method."""
