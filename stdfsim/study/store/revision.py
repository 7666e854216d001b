"""What a run does to a folder before it computes: which rows it keeps, rewrites and discards."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stdfsim.errors import InputError, first_lines
from stdfsim.spelling import option
from stdfsim.study.config.study import Study, folder_name
from stdfsim.study.store.changes import changes, newly_tracked
from stdfsim.study.store.files import Replacement
from stdfsim.study.store.format1 import require_placeable
from stdfsim.study.store.journal import journals, read_journal
from stdfsim.study.store.manifest import MANIFEST, Manifest
from stdfsim.study.store.packing import Selection, in_bundles, pack
from stdfsim.study.store.parts import Part, compact, indices, list_parts, part_name
from stdfsim.study.store.reader import Files, foreign
from stdfsim.study.store.shards import Shard


class Stale(NamedTuple):
    """Entries that no longer give their stored rows, though their definitions are the same."""

    ids: frozenset[str]
    line: str  # for the user
    seen_in: Path  # the part that showed it


class Request(NamedTuple):
    shard: Shard = Shard()
    overwrite: bool = False
    update: bool = False
    retry: bool = False
    stale: tuple[Stale, ...] = ()


class _Found(NamedTuple):
    part: Part
    labels: dict[str, str]  # of the estimators that stay: the new one for each old one
    in_place: bool  # it is a part of the right table, with the right labels


class Revision:
    """Making one writes nothing. It refuses to discard rows unless the request allows that."""

    def __init__(
        self, study: Study, folder: Path, request: Request, at_work: Collection[Shard] = ()
    ) -> None:
        self.folder, self._request, self._replicates = folder, request, study.replicates
        self.manifest = Manifest.of(study)
        # For each metric and condition, the stored rows that stay.
        self.kept: dict[tuple[str, int], list[Selection]] = defaultdict(list)
        self.changes: list[str] = []
        # Entries whose rows stay under a new id, if a replicate that is computed again fits them.
        self.new_ids: dict[str, str] = {}
        self.rows: Counter[str] = Counter()  # kept, discarded and retried
        self.holds_estimates = False  # and not only errors
        self._old: Manifest | None = None
        # Shards start together, and only the first is to discard: the others find the part gone.
        alone = request.shard == Shard()
        self._stale = [each for each in request.stale if alone or each.seen_in.exists()]
        self._rewritten: dict[tuple[str, int], list[Selection]] = defaultdict(list)
        self._removed = {path for shard, path in journals(folder).items() if shard not in at_work}
        if request.overwrite:
            self._discard_all()
            return
        files = Files(folder)
        self._compare(files.manifest(), study)
        found = defaultdict(list)
        left = sorted(path for path in self._removed if not files.is_going(path))
        pending = [piece for path in left for piece in read_journal(path)]
        for table, part in [*self._parts(files), *((None, piece) for piece in pending)]:
            if placed := self._place(part, table):
                found[placed[0]].append(placed[1])
        for place, parts in found.items():
            self._select(place, parts)
        kept = (r for found in self.kept.values() for s in found for _, r in s.kept.values())
        if self.changes and all(replicates[-1] < study.replicates for replicates in kept):
            self.manifest.config = study.config  # an earlier, larger number went with its rows

    @property
    def needs_solitude(self) -> bool:
        """Whether a run of the stored config would write rows that no longer fit."""
        if self._old is None:
            return False
        migrates = self._old.format_version != self.manifest.format_version
        labels = [set(_labels(manifest)) for manifest in (self._old, self.manifest)]
        return bool(migrates or self.changes or labels[0] - labels[1])

    def apply(self, confirm_lock: Callable[[], None]) -> None:
        """Under the gate. However it is cut short, either all of it holds or none does."""
        with Replacement(self.folder, confirm_lock) as replacement:
            for path in self._removed:
                replacement.remove(path)
            for (metric, condition), selections in self._rewritten.items():
                for bundle in _bundles(selections):
                    content = pack(bundle, self.manifest.stamp(metric, condition))
                    name = part_name(condition, bundle[0].first, content)
                    replacement.add(self.folder / folder_name(metric) / name, content)
            if self._old is None or self._old.model_dump() != self.manifest.model_dump():
                replacement.add(self.folder / MANIFEST, self.manifest.encode())
        for table in {path.parent.name for path in self._removed} | set(_tables(self._old)):
            with suppress(OSError):  # it holds rows, or the user's files
                (self.folder / table).rmdir()
        for table in _tables(self.manifest):
            (self.folder / table).mkdir(exist_ok=True)

    def _discard_all(self) -> None:
        for table in filter(Path.is_dir, self.folder.glob("*")):
            for path in list_parts(table):
                self._removed.add(path)
                with suppress(InputError):
                    self.rows["discarded"] += Part(path).rows

    def _compare(self, stored: Manifest | None, study: Study) -> None:
        if stored:
            self._old = stored = stored.against(study)
            if not self._request.update:  # with which a new `version` says that the code changed
                self.new_ids = newly_tracked(stored, self.manifest)
            self.changes = changes(stored, self.manifest, self.new_ids)
            self._require_seed(stored.config["seed"])
        self.changes += [each.line for each in self._stale]
        if self.changes and not self._request.update:
            remedy = "to discard the results of these entries and keep the rest"
            # All that an update would discard, which includes the entries of `new_ids`.
            lines = [*(changes(stored, self.manifest, {}) if stored else ()), *self.changes]
            raise refusal(
                self.folder, [*dict.fromkeys(lines)], f"{option('update', True)} {remedy}"
            )
        if stored is None:
            return
        wanted = max(stored.config["replicates"], study.replicates)
        self.manifest.config = study.config | {"replicates": wanted}
        self.manifest.versions = stored.versions

    def _require_seed(self, was: int) -> None:
        if was != (now := self.manifest.config["seed"]):
            raise refusal(self.folder, [f"seed: was {was}, now {now}", *self.changes])

    def _parts(self, files: Files) -> Iterator[tuple[str, Part]]:
        metrics = _tables(self._old)
        # Without a manifest, any folder may be that of a metric under an earlier label.
        stored = metrics or sorted(path.name for path in self.folder.glob("*") if path.is_dir())
        # Some file systems take `l1` and `L1` for one folder.
        seen: set[object] = set()
        for table in dict.fromkeys([*_tables(self.manifest), *stored]):
            path = self.folder / table
            identity = (path.stat().st_ino or table) if path.is_dir() else table
            if identity not in seen:
                seen.add(identity)
                for part in files.parts(table):
                    if self._old and table in metrics:
                        part = self._old.part(part, metrics[table])
                    yield table, part

    def _place(self, part: Part, table: str | None) -> tuple[tuple[str, int], _Found] | None:
        stamp = part.stamp and part.stamp.with_ids(self.new_ids)
        if self._old is None:
            require_placeable(part)
            if stamp:
                self._require_seed(stamp.seed)
        place = self.manifest.place(stamp) if stamp else None
        labels = {}
        if stamp and place:
            wanted = self.manifest.stamp(*place)
            by_id = {name: label for label, name in wanted.estimators.items()}
            labels = {old: by_id[name] for old, name in stamp.estimators.items() if name in by_id}
        if not self._request.update and not (stamp and len(labels) == len(stamp.estimators)):
            raise foreign(part)
        if stamp and (stale := {name for each in self._stale for name in each.ids}):
            ids = {old: {stamp.metric, stamp.model, stamp.estimators[old]} for old in labels}
            labels = {old: new for old, new in labels.items() if not ids[old] & stale}
        if not (stamp and place and labels):
            self._removed.add(part.path)
            self.rows["discarded"] += part.rows
            return None
        in_place = (
            not part.outdated
            and stamp == part.stamp
            and (table, stamp.model_label) == (folder_name(place[0]), wanted.model_label)
            and stamp.estimators.items() <= wanted.estimators.items()
        )
        return place, _Found(part, labels, in_place)

    def _select(self, place: tuple[str, int], parts: list[_Found]) -> None:
        """Each replicate of each estimator once, from a part that can stay as it is if possible."""
        last = max(r[-1] for found in parts for r in found.part.held.values())
        seen: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(last + 1, bool))
        for part, labels, in_place in sorted(parts, key=lambda f: (not f.in_place, -f.part.rows)):
            kept, fates = {}, {}
            for old, replicates in part.held.items():
                stay = indices(replicates)
                if old not in labels:
                    fates[old, "discarded"] = len(stay)
                    continue
                stay = stay[~seen[labels[old]][stay]]
                seen[labels[old]][stay] = True
                again = np.isin(stay, self._to_retry(part, old))
                fates[old, "retried"], fates[old, "kept"] = again.sum(), (~again).sum()
                if len(stay := stay[~again]):
                    kept[old] = labels[old], compact(stay)
                    self.holds_estimates |= len(part.failed.get(old, ())) < len(replicates)
            whole = all(fates.get((old, "kept")) == len(r) for old, r in part.held.items())
            for (old, fate), count in fates.items():
                self.rows[fate] += int(count) * part.widths[old]
            selections = [Selection(part, kept)] * bool(kept)
            self.kept[place] += selections
            if not (whole and in_place):
                self._removed.add(part.path)
                self._rewritten[place] += selections

    def _to_retry(self, part: Part, estimator: str) -> np.ndarray:
        """The failed replicates that this run will compute again: no other row may go."""
        failed = indices(part.failed.get(estimator, range(0)) if self._request.retry else range(0))
        shard = self._request.shard
        return failed[(failed % shard.step == shard.first) & (failed < self._replicates)]


def refusal(folder: Path, lines: list[str], remedy: str | None = None) -> InputError:
    remedy = remedy or f"{option('overwrite', True)} to discard all of its results"
    return InputError(
        f"{folder} holds results that this run would not give:\n"
        + first_lines([f"  {line}" for line in lines])
        + f"\nRestore what has changed, give the study another `name` or {option('out')}, "
        f"or pass {remedy}."
    )


def _bundles(selections: list[Selection]) -> Iterator[list[Selection]]:
    """A part is rewritten by itself, so that copies of a folder that are revised apart agree."""
    yield from ([selection] for selection in selections if not selection.part.content)
    yield from in_bundles(selection for selection in selections if selection.part.content)


def _tables(manifest: Manifest | None) -> dict[str, str]:
    """Each metric's label, by its folder."""
    return {folder_name(label): label for label in manifest.entries["metrics"]} if manifest else {}


def _labels(manifest: Manifest) -> Iterator[tuple[str, str, str]]:
    for kind, entries in manifest.entries.items():
        for label, entry in entries.items():
            yield kind, label, entry.id
            yield from ((entry.id, *recorded) for recorded in entry.records.items())
