import signal
import subprocess
import sys

import pytest

INTERRUPTED_AT_START = """
import os, signal
from kenzan._workers import workers

def blocked():
    return signal.pthread_sigmask(signal.SIG_BLOCK, [])

if __name__ == "__main__":
    with workers(1) as pool:
        print(pool.schedule(blocked).result(timeout=60), blocked())
else:  # a worker, which reads this file before it is ready
    os.kill(os.getpid(), signal.SIGINT)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs signal masks")
def test_a_worker_that_is_still_starting_ignores_ctrl_c(tmp_path):
    (tmp_path / "start.py").write_text(INTERRUPTED_AT_START)
    done = subprocess.run(
        [sys.executable, tmp_path / "start.py"],
        capture_output=True,
        text=True,
        # A background job inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert (done.stdout, done.stderr) == ("set() set()\n", "")
