"""A script that ends R, and all that R has started, once its own standard input closes.

The input closes however the process that started R ends. A busy R would not notice that by itself.
"""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress

if __name__ == "__main__":
    pid, folder = int(sys.argv[1]), sys.argv[2]
    # As an orphan it outlives a worker that is killed with its children, and can still tidy up.
    if hasattr(os, "fork") and os.fork():
        os._exit(0)
    sys.stdin.buffer.read()
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], check=False)
        time.sleep(0.5)  # until its files are free
    else:
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
    shutil.rmtree(folder, ignore_errors=True)
