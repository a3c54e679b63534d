"""A fresh kernel for each notebook, on this very Python, made ready on an idle core."""

import json
import subprocess
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

from semiopp.io.files.atomic import write

NAME = "semiopp"  # a kernel is chosen by name, and `python3` may be another Python
PRELOADED = ("runner.run", "solver.search", "plots.curves")


@contextmanager
def fresh_kernels() -> Iterator[Iterator[KernelManager]]:
    """Endless kernels. While one is in use, the next starts and loads the libraries."""
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    argv += ["--log-level=ERROR", "--HistoryManager.enabled=False"]
    argv += [f"--IPKernelApp.exec_lines=__import__('semiopp.{name}');" for name in PRELOADED]
    inline = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    spec = {"argv": argv, "display_name": NAME, "language": "python", "env": inline}
    running: deque[KernelManager] = deque()

    def kernels(folder: str) -> Iterator[KernelManager]:
        while True:
            while len(running) < 2:
                kernel = KernelManager(
                    kernel_name=NAME,
                    kernel_spec_manager=KernelSpecManager(kernel_dirs=[folder]),
                    client_class="jupyter_client.asynchronous.AsyncKernelClient",
                )
                kernel.start_kernel()
                running.append(kernel)
            yield running[0]
            running.popleft().shutdown_kernel()

    with TemporaryDirectory() as folder:
        write(Path(folder, NAME, "kernel.json"), json.dumps(spec))
        try:
            yield kernels(folder)
        finally:
            for kernel in running:
                kernel.shutdown_kernel(now=True)


@contextmanager
def compiling() -> Iterator[None]:
    """Compile our solver in the background meanwhile. If that fails, its first use will say why."""
    script = "from semiopp.solver.search import warm_up; warm_up()"
    process = subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.DEVNULL)
    try:
        yield
    finally:
        process.kill()
        process.wait()
