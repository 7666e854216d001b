"""A share of a study's replicates."""

import math
import re
from typing import NamedTuple

from stdfsim.errors import InputError
from stdfsim.spelling import option


class Shard(NamedTuple):
    """The replicates whose index is `first` modulo `step`."""

    first: int = 0
    step: int = 1

    @classmethod
    def parse(cls, text: str | None) -> "Shard":
        if text is None:
            return cls()
        match = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", str(text))
        if not match or int(match[1]) >= int(match[2]):
            raise InputError(
                f"{option('shard')} should be I/M with I from 0 to M − 1, not {text!r}"
            )
        return cls(int(match[1]), int(match[2]))

    @classmethod
    def named(cls, name: str) -> "Shard":
        return cls(*map(int, re.findall(r"\d+", name)[:2]))

    @property
    def name(self) -> str:
        return f"shard-{self.first}-of-{self.step}"

    def overlaps(self, other: "Shard") -> bool:
        return (self.first - other.first) % math.gcd(self.step, other.step) == 0
