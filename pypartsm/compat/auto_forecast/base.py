"""What the three kinds share."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...automatic.combination import CombinationFit
from ...automatic.fit import AutoForecastFit
from ...core.model.sample import Sample
from ...core.older_releases import compat
from ...core.summary import Block


@dataclass(frozen=True, repr=False, eq=False)
class ReleasedFit(AutoForecastFit):
    """An ``AutoForecastFit`` by type, and a plain combination in its workings."""

    members = CombinationFit.members
    weights = CombinationFit.weights
    parameters = CombinationFit.parameters
    propagate = CombinationFit.propagate
    resample = CombinationFit.resample

    def _on(self, sample: Sample) -> Any:
        return compat("saved_fits").build(self.model, sample, self.estimates_for(sample))

    @property
    def effects(self) -> pd.DataFrame:
        return pd.DataFrame({"coefficient": [], "se": []}, pd.Index([], name="term"))

    @property
    def reasons(self) -> tuple[str, ...]:
        """What was chosen, what was set aside, and why: one sentence for each decision."""
        return (*self.estimates["reasons"], *self.repairs)

    @property
    def repairs(self) -> tuple[str, ...]:
        """Those of the ``reasons`` that tell of values set aside, adjusted or filled in."""
        return tuple(self.estimates.get("repairs", ()))

    @property
    def periods(self) -> tuple[float, ...]:
        """The periods that were found and used, shortest first, or else the series' own period, if it has one."""
        return self.estimates.get("periods", (self.period,) if self.period > 1 else ())

    @property
    def candidates(self) -> pd.DataFrame:
        """Every model tried: its one-step ``error``, whether it is ``used``, and the parameters of those that are."""
        members = self.members
        rows = {
            name: {"error": error, "used": name in members}
            | (members[name].params.to_dict() if name in members else {})
            for name, error in self.estimates["candidates"].items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")

    def tables(self) -> list[Block]:
        return [("Models tried", self.candidates), *self.reasons]
