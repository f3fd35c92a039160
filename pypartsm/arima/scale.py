"""The choice between logarithms and levels."""

import numpy as np

from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.series.transform import Transform
from .criteria import default_model
from .estimate import estimate
from .orders import Orders

# X-13's default: levels must win by this much, since most positive series grow in proportion.
_FAVOURS_LOGS = 2.0


def choose_scale(
    values: FloatArray, period: int, regressors: FloatArray | None = None, orders: Orders | None = None
) -> Transform:
    """``"log"`` or None, whichever gives the values the lower AICc, as X-13's ``transform{function=auto}``.

    The likelihood of the logarithms becomes one of the values through the Jacobian, ``-sum(log y[t])`` over the
    observations that count. Both fits have the same parameters, so their penalties cancel. A series that is not
    positive, or is too short to fit, stays in levels.

    Without ``orders`` the default model is used. With them, ``regressors`` must hold any constant or drift.
    """
    if not np.nanmin(values) > 0:
        return None
    logs = np.log(values)
    try:
        if orders is None:
            orders, regressors = default_model(values, period, regressors)
        in_levels, in_logs = (estimate(y, orders, regressors, covariance=False) for y in (values, logs))
        jacobian = -logs[~np.isnan(in_logs.errors)].sum()
        if in_levels.llf == np.inf:
            return None
        return "log" if 2 * (in_levels.llf - in_logs.llf - jacobian) <= _FAVOURS_LOGS else None
    except InputError:
        return None
