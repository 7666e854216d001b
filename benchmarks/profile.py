"""Where a worker's time goes: `python -m benchmarks.profile`."""

import cProfile
import pickle
import pstats
import tempfile
from pathlib import Path

from benchmarks.commands import CONFIG
from stdfsim.config.loading import load_study
from stdfsim.runner.replicates import Task, compute

with tempfile.TemporaryDirectory() as folder:
    config = Path(folder, "profile.yaml")
    config.write_text(CONFIG.format(n=1000))
    study = pickle.dumps(load_study(config, replicates=1))
compute(study, Task(0, range(1), ("l1",)))
with cProfile.Profile() as profile:
    done = sum(len(compute(study, Task(0, range(1000), ("l1",))).replicates) for _ in range(10))
print(f"{done:,} replicates. A compiled kernel is named by its Python function or its caller.")
pstats.Stats(profile).strip_dirs().sort_stats("tottime").print_stats(12)
