"""Prints each measure as the median of its rounds, with their range. Name sections to run less."""

import argparse
import tempfile
import time
from pathlib import Path

from benchmarks import commands
from benchmarks.measures import Effort
from benchmarks.sections import estimate, estimators, r, report, start, workers

USUAL = (
    workers.replicate,
    workers.scaling,
    workers.writing,
    estimators.estimators,
    estimators.every_k,
    r.r,
    start.start,
    start.install,
    report.report,
    report.wide,
    estimate.columns,
    estimate.exceed,
    estimate.dates,
    estimate.loop,
)
SECTIONS = {section.__name__: section for section in (*USUAL, workers.memory)}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=", ".join(SECTIONS))
    parser.add_argument("--tiny", action="store_true", help="only check that the sections run")
    parser.add_argument("--against", metavar="REVISION", help="of git, to compare `estimate` with")
    given = parser.parse_args()
    if set(given.sections) - set(SECTIONS):
        parser.error(f"the sections are {', '.join(SECTIONS)}")
    if given.tiny:
        print("At these tiny sizes the figures and verdicts mean nothing.")
    started = time.perf_counter()
    commands.run(1000, 1, 1)  # compiles
    with tempfile.TemporaryDirectory() as folder:
        effort = Effort(given.tiny, given.against and commands.export(given.against, Path(folder)))
        for section in [SECTIONS[name] for name in given.sections] or USUAL:
            print(f"{section.__name__}: {section.__doc__}", flush=True)
            began = time.perf_counter()
            section(effort)
            print(f"  ({time.perf_counter() - began:.0f} s)")
    print(f"That took {time.perf_counter() - started:.0f} s.")


if __name__ == "__main__":
    main()
