"""`python -m benchmarks.work MODULE FUNCTION [ARGUMENT...]` prints its result as JSON."""

import importlib
import json
import sys

if __name__ == "__main__":
    module, function, *arguments = sys.argv[1:]
    work = getattr(importlib.import_module(f"benchmarks.work.{module}"), function)
    print(json.dumps(work(*arguments)))
