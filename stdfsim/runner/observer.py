"""How a run tells of its progress, without knowing of a terminal."""


class Observer:
    """Says nothing. The command line overrides it."""

    def notice(self, text: str) -> None:
        pass

    def start(self, study: str, done: int, total: int) -> None:
        pass

    def advance(self, replicates: int) -> None:
        pass

    def stop(self) -> None:
        pass
