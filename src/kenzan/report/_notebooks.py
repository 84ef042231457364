"""Finding the notebooks that come with Kenzan, and running one."""

import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import jupytext  # type: ignore[import-untyped]
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbconvert.preprocessors import ExecutePreprocessor
from nbformat import NotebookNode
from traitlets.config import Config

from kenzan._files import bundled_folder
from kenzan.errors import KenzanError

_FIRST = "tour"
_CELL_TIME_LIMIT = 900
_LONGEST_SOCKET_PATH = 95


def sources() -> dict[str, Path]:
    """The notebooks by name: the tour, and then the papers'."""
    folder = bundled_folder("notebooks")
    paths = sorted(folder.glob("*.py"), key=lambda path: (path.stem != _FIRST, path.stem))
    return {path.stem: path for path in paths}


def executed(path: Path) -> NotebookNode:
    """A jupytext source, run from top to bottom on this interpreter in an empty folder."""
    notebook: NotebookNode = jupytext.read(path)
    with tempfile.TemporaryDirectory(prefix="kenzan-") as folder:
        executor = ExecutePreprocessor(
            config=Config(KernelManager=Config(_connection(Path(folder)))),
            kernel_manager_class=_OwnKernel,
            timeout=_CELL_TIME_LIMIT,
            startup_timeout=_CELL_TIME_LIMIT,
            record_timing=False,
        )
        try:
            executor.preprocess(notebook, {"metadata": {"path": folder}})
        except CellExecutionError as error:
            cause = " ".join(f"{error.ename}: {error.evalue}".split())
            raise KenzanError(f"the notebook {path.name} failed: {cause}") from error
        except CellTimeoutError:
            raise KenzanError(f"a cell of {path.name} ran past {_CELL_TIME_LIMIT} s") from None
        except DeadKernelError:
            raise KenzanError(f"the kernel died while it ran {path.name}") from None
    return notebook


def _connection(folder: Path) -> dict[str, str]:
    """Sockets in our private folder where the system has them, so that no port is opened."""
    file = folder / "kernel.json"
    if os.name != "posix" or len(os.fsencode(file)) > _LONGEST_SOCKET_PATH:
        return {}
    return {"transport": "ipc", "connection_file": str(file)}


class _OwnSpec(KernelSpecManager):
    """Answers every name with this interpreter: an installed `python3` kernel may lack Kenzan."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        return KernelSpec(
            argv=[
                *(sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"),
                "--HistoryManager.enabled=False",
            ],
            language="python",
            env={"MPLBACKEND": "module://matplotlib_inline.backend_inline"},
        )


class _OwnKernel(AsyncKernelManager):
    def __init__(self, **settings: Any) -> None:
        super().__init__(kernel_spec_manager=_OwnSpec(), **settings)
