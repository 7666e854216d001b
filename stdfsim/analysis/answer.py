"""All that one call of the command or of `stdfsim.fit` asks for."""

from dataclasses import dataclass

from stdfsim.analysis.conditional import Conditional
from stdfsim.analysis.dependence import Dependence
from stdfsim.analysis.exceedance import Exceedance
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.analysis.return_curve import ReturnCurve
from stdfsim.analysis.return_levels import ReturnLevels


@dataclass(frozen=True)
class Answer:
    fitted: FittedRecord
    dependence: Dependence
    return_levels: ReturnLevels | None
    exceedance: Exceedance | None
    curves: list[ReturnCurve]
    given: Conditional | None

    @property
    def warnings_of_questions(self) -> list[str]:
        parts = [self.return_levels, self.exceedance, *self.curves, self.given]
        return [text for part in parts if part for text in part.warnings]

    @property
    def warnings(self) -> list[str]:
        found = [
            *self.dependence.warnings,
            *self.warnings_of_questions,
            *self.fitted.table.warnings,
        ]
        return list(dict.fromkeys(found))
