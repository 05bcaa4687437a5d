"""zlocus beside its peers, and the window under the mouse. Prints the tables of docs/speed.md.

    xvfb-run -s "-screen 0 1366x768x24" .venv/bin/python tests/benchmarks/speed.py [PART ...]

Each part runs in a process of its own, so that one's imports and memory do not count against the next.
"""

import os
import subprocess
import sys
from pathlib import Path

PARTS = ("analysis", "frames", "blocks", "launch", "memory", "growth", "tuning", "logs")

if __name__ == "__main__":
    tests = Path(__file__).parents[1]
    path = os.pathsep.join(filter(None, [str(tests), os.environ.get("PYTHONPATH")]))
    for part in sys.argv[1:] or PARTS:
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": path}
        subprocess.run([sys.executable, "-m", f"benchmarks.parts.{part}"], env=environment, check=True)
