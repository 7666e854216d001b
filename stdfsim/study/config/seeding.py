"""Each replicate's sample, from the seed, the model's name and parameters, n and its index."""

from stdfsim.arrays import Floats
from stdfsim.study.config.study import Condition, Study
from stdfsim.study.identity import digest
from stdfsim.study.random_streams import Replicate, generator


class Sampler:
    """The replicates of one condition, by their index."""

    def __init__(self, study: Study, condition: Condition) -> None:
        self._data, self._n = study.data, condition.n
        self._model = study.models.get(condition.model)
        definition = study.definitions["models"][condition.model]
        if self._model and "code" in definition:  # an edit to users' code leaves its samples
            definition = self._model.spec(defaults=False)
        self._key = digest([study.seed, definition, condition.n])

    def draw(self, index: int) -> Floats:
        if self._model is None:
            assert self._data is not None
            return self._data
        return self._model.sample(self._n, generator(f"{self._key}/{index}"))

    def replicate(self, index: int) -> Replicate:
        replicate = Replicate(self.draw(index))
        replicate.seed = f"{self._key}/{index}"
        return replicate
