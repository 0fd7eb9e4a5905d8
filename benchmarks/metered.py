"""Run a command, and write its wall time and its peak memory in kB to a file.

    python metered.py REPORT PROGRAM [ARGUMENT ...]

Linux starts a child's peak at its parent's, so the parent has to be as small as this one.
"""

import os
import sys
import time
from pathlib import Path


def main() -> None:
    report, *words = sys.argv[1:]
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(words[0], words, os.environ), 0)
    Path(report).write_text(f"{time.perf_counter() - start} {usage.ru_maxrss}")
    sys.exit(status != 0)


if __name__ == "__main__":
    main()
