"""A user's function as an estimand: f(model) gives its true value, which is one number."""

import math
from typing import Any, Self

from stdfsim.errors import InputError, explain
from stdfsim.models import Model
from stdfsim.study.estimands import Estimand
from stdfsim.study.user_code.components import UserComponent, check_call
from stdfsim.study.user_code.function import FIXED_SEED, UserFunction
from stdfsim.study.user_code.model import as_users_see


class UserEstimand(UserComponent, Estimand):
    name = "function"

    @classmethod
    def build(cls, function: UserFunction, settings: dict[str, Any], _: Estimand) -> Self:
        check_call(function, ["model"], list(settings))
        return cls(function=function, settings=settings)

    def _number(self, model: Model) -> float:
        who = self.function.reference
        try:
            returned = self._call(FIXED_SEED, as_users_see(model))
        except (Exception, SystemExit) as error:
            raise InputError(f"{who} raised {explain(error)}") from error
        if not math.isfinite(truth := self._number_from(returned)):
            raise InputError(f"{who} returned {truth}, but should return a finite number")
        return truth
