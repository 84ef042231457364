"""Workers that have the prover loaded."""

from functools import partial

from kenzan import _workers
from kenzan._workers import default_jobs

__all__ = ["default_jobs", "workers"]

workers = partial(_workers.workers, preload="kenzan.prove._judge")
