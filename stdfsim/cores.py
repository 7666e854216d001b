"""How many cores this process may use."""

import os

import loky


def usable_cores() -> int:
    """Within the affinity mask, the container's quota and what SLURM has granted."""
    # The first is set only for a job that asked for --cpus-per-task.
    texts = (os.environ.get(f"SLURM_CPUS_{name}", "").strip() for name in ("PER_TASK", "ON_NODE"))
    granted = [int(text) for text in texts if text.isdecimal() and int(text)]
    return min([loky.cpu_count(), *granted[:1]])
