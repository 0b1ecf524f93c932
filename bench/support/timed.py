"""Runs a command and writes its wall time and peak memory: timed.py REPORT COMMAND..."""

import json
import os
import sys
import time

start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
seconds = time.perf_counter() - start
# macOS reports bytes, and Linux kilobytes.
megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
with open(sys.argv[1], "w") as report:
    json.dump({"seconds": seconds, "peakMegabytes": megabytes}, report)
sys.exit(os.waitstatus_to_exitcode(status))
