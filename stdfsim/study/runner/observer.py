"""How a run tells of its progress, without knowing of a terminal."""

from stdfsim.errors import warn


class Observer:
    """Says nothing of progress. The command line overrides it."""

    def notice(self, text: str) -> None:
        pass

    def warning(self, text: str) -> None:
        """What bears on the results. It is told even where progress is not."""
        warn(text)

    def start(self, study: str, done: int, total: int) -> None:
        pass

    def advance(self, replicates: int) -> None:
        pass

    def slow_call(self, text: str | None) -> None:
        """A call of users' code that takes far longer than the others, or None if none does."""

    def stop(self) -> None:
        pass
