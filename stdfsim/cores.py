"""How many cores this process may use."""

import os

import loky


def usable_cores() -> int:
    """Within the affinity mask, the container's quota and what SLURM has granted."""
    granted = os.environ.get("SLURM_CPUS_PER_TASK", "").strip()
    return min(loky.cpu_count(), (granted.isdecimal() and int(granted)) or loky.cpu_count())
