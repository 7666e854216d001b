"""What is wrong with a config, each problem with its place."""

from collections.abc import Iterator
from contextlib import contextmanager

from stdfsim.errors import MissingExtraError
from stdfsim.settings import Place, Problem, SettingsError


class Problems(list[Problem]):
    """Gathers what is wrong, so that the user hears all of it at once."""

    def add(self, place: Place, cause: str) -> None:
        self.append(Problem(place, cause))

    @contextmanager
    def at(self, *place: str | int) -> Iterator[None]:
        try:
            yield
        except SettingsError as error:
            self.extend(problem.under(*place) for problem in error.problems)
        except ValueError as error:
            if isinstance(error, MissingExtraError) and not self:
                raise
            self.add(place, str(error))
