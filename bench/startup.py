"""The wait for the command on a small file: its help, the first run ever, and later runs."""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from bench.harness import machine, table, timed

TARGET_SECONDS = {"--help": 0.3, "mis, first run ever": 15.0, "mis, later runs": 2.0}


def measure(repeats: int = 5) -> dict[str, float]:
    """The seconds of a whole process, for each key of ``TARGET_SECONDS``."""
    with tempfile.TemporaryDirectory() as folder:
        graph = Path(folder, "ring.csv")
        rows = (f"{v},{(v + step) % 1000}\n" for v in range(1000) for step in (1, 7))
        graph.write_text("source,target\n" + "".join(rows))
        environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "cache"))}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed copy has its bytecode

        def seconds(runs: int, *arguments: str) -> float:
            def run() -> None:
                command = [sys.executable, "-m", "gpuderand", *arguments]
                subprocess.run(command, env=environment, check=True, capture_output=True)

            return statistics.median(timed(run).seconds for _ in range(runs))

        job = "mis", str(graph)
        times = seconds(repeats, "--help"), seconds(1, *job), seconds(repeats, *job)
    return dict(zip(TARGET_SECONDS, times, strict=True))


def report() -> str:
    rows = [(name, seconds, TARGET_SECONDS[name]) for name, seconds in measure().items()]
    return table(["Command", "Seconds", "Target"], rows)


if __name__ == "__main__":
    print(machine(), report(), sep="\n\n")
