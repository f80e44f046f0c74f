"""Runs a command, and ends stderr with its seconds and peak megabytes.

Linux counts the peak of a parent into that of its child, so the parent must be as small as this one.
"""

import os
import sys
import time

if __name__ == "__main__":
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
    print(f"\n{time.perf_counter() - start} {usage.ru_maxrss // 1024}", file=sys.stderr)
    sys.exit(bool(status))
