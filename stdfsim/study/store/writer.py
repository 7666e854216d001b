"""A folder of results, for writing.

While a run computes, visible parts are only added, so that others can read the tables. Results
reach the run's journal within seconds, and become parts at growing intervals.
"""

import shutil
import time
import uuid
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from stdfsim.errors import InputError
from stdfsim.spelling import option
from stdfsim.study.config.study import Study, folder_name
from stdfsim.study.store.files import WORK, Replacement, finish_replacement, write_whole
from stdfsim.study.store.journal import Journal
from stdfsim.study.store.locks import Locks
from stdfsim.study.store.packing import Selection, in_bundles, pack
from stdfsim.study.store.parts import PART_ROWS, Part, part_name
from stdfsim.study.store.reader import StoredStudy
from stdfsim.study.store.revision import Request, Revision
from stdfsim.study.store.shards import Shard

SAVE_SECONDS = 2.0
_LONGEST_INTERVAL = 2 * 3600.0
_MOST_WAITING_BYTES = 64_000_000
_MOST_PIECES = 50  # of one metric and condition; more are packed into one


class Store:
    def __init__(self, revision: Revision, shard: Shard, locks: Locks) -> None:
        self.revision, self._locks = revision, locks
        # Its own, since the workers of a run that has lost its lock may still write to theirs.
        self.scratch = revision.folder / WORK / shard.name / uuid.uuid4().hex[:8]
        self.published: set[Path] = set()
        self._journal = Journal(revision.folder, shard)
        self._waiting: dict[tuple[str, int], list[Part]] = defaultdict(list)
        self._unsaved: dict[Part, bytes] = {}
        self._started = self._saved = self._published = time.monotonic()

    def add(self, condition: int, parts: dict[str, bytes]) -> None:
        for metric, content in parts.items():
            piece = Part(self._journal.path, content)
            self._waiting[metric, condition].append(piece)
            self._unsaved[piece] = content
        for place in ((metric, condition) for metric in parts):
            if sum(piece.rows for piece in self._waiting[place]) >= PART_ROWS:
                self._publish(place)

    def save_if_due(self) -> None:
        if (now := time.monotonic()) - self._saved < SAVE_SECONDS:
            return
        self._saved = now
        self._locks.confirm()
        interval = min((self._published - self._started) / 2, _LONGEST_INTERVAL)
        size = sum(map(len, self._contents()))
        if now - self._published >= interval or size > _MOST_WAITING_BYTES:
            self.publish_all()
            return
        for place, pieces in self._waiting.items():
            if len(pieces) > _MOST_PIECES:
                pieces[:] = [Part(self._journal.path, packed) for _, packed in self._packed(place)]
        if self._journal.size > 2 * size + 1_000_000:
            self._journal.replace(self._contents(), self.scratch / "draft")
        else:
            self._journal.append(self._unsaved.values())
        self._unsaved.clear()

    def publish_all(self) -> None:
        if self._waiting:
            self._published = time.monotonic()
        try:
            for place in list(self._waiting):
                self._publish(place)
        except OSError:
            with suppress(OSError):  # the pieces may fit where their part did not
                self._journal.append(self._unsaved.values())
            raise
        self._unsaved.clear()
        self._locks.confirm()
        self._journal.replace([], self.scratch / "draft")

    def _publish(self, place: tuple[str, int]) -> None:
        metric, condition = place
        for bundle, content in self._packed(place):
            name = part_name(condition, bundle[0].first, content)
            self._locks.confirm()
            path = self.revision.folder / folder_name(metric) / name
            write_whole(path, content, self.scratch / "draft")
            self.published.add(path)
            for selection in bundle:
                self._waiting[place].remove(selection.part)
                self._unsaved.pop(selection.part, None)
        del self._waiting[place]

    def _packed(self, place: tuple[str, int]) -> list[tuple[list[Selection], bytes]]:
        stamp = self.revision.manifest.stamp(*place)
        return [
            (bundle, (len(bundle) == 1 and bundle[0].part.content) or pack(bundle, stamp))
            for bundle in in_bundles(map(Selection.whole, self._waiting[place]))
        ]

    def _contents(self) -> list[bytes]:
        return [piece.content or b"" for pieces in self._waiting.values() for piece in pieces]


@contextmanager
def open_store(study: Study, folder: Path, request: Request) -> Iterator[Store]:
    """Bring the folder in line with the study, and hold the request's shard."""
    (folder / WORK).mkdir(parents=True, exist_ok=True)
    locks, shard = Locks(folder / WORK), request.shard
    with locks.gate():
        others = locks.at_work()
        if any(map(shard.overlaps, others)):
            raise _busy(folder, "these replicates")
        finish_replacement(folder)
        revision = Revision(study, folder, request, others)
        if others and revision.needs_solitude:
            raise _busy(folder, "this study, with the entries and labels that it had")
        revision.apply(locks.confirm)
        claim = locks.claim(shard)
    store = Store(revision, shard, locks)
    try:
        shutil.rmtree(store.scratch.parent, ignore_errors=True)
        store.scratch.mkdir(parents=True)
        yield store
        locks.confirm()
        shutil.rmtree(store.scratch.parent, ignore_errors=True)
        if store.published:
            with locks.gate():
                claim.release()
                if not locks.at_work():
                    # Every row is stored, and a merge that finds no room only leaves more parts.
                    with suppress(OSError, InputError):
                        _merge(folder, None if shard == Shard() else store.published, locks)
    except OSError:
        locks.confirm()  # the run that took over has cleared the scratch folder
        raise
    finally:
        if claim.is_locked:
            shutil.rmtree(store.scratch, ignore_errors=True)
            claim.release()


def _busy(folder: Path, subject: str) -> InputError:
    return InputError(
        f"{folder}: another run is already working on {subject}. "
        f"Wait for it, stop it, or use another {option('out')}."
    )


def _merge(folder: Path, own: set[Path] | None, locks: Locks) -> None:
    """Replace small parts by fewer, which take new names.

    A shard's folder may yet be copied onto others that share its older parts. So a shard merges
    only its `own`, unless the whole study is here.
    """
    finish_replacement(folder)
    stored = StoredStudy.open(folder)
    held, wanted = stored.progress()
    with Replacement(folder, locks.confirm) as replacement:
        for metric in stored.metrics:
            for condition, parts in stored.by_condition(metric).items():
                ours = (part for part in parts if own is None or held == wanted or part.path in own)
                small = [Selection.whole(part) for part in ours if part.rows < PART_ROWS]
                for bundle in in_bundles(small):
                    if len(bundle) > 1:
                        content = pack(bundle, stored.manifest.stamp(metric, condition))
                        name = part_name(condition, bundle[0].first, content)
                        replacement.add(folder / folder_name(metric) / name, content)
                        for selection in bundle:
                            replacement.remove(selection.part.path)
