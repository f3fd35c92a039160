"""The Dickey-Fuller law against statsmodels."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.adfvalues import mackinnoncrit, mackinnonp

from pypartsm.periodic.solvers.dickey_fuller import WITH_CONSTANT, WITH_TREND, WITHOUT_TERMS


@pytest.mark.parametrize(("law", "case"), [(WITHOUT_TERMS, "n"), (WITH_CONSTANT, "c"), (WITH_TREND, "ct")])
def test_pvalues_and_critical_values(law, case):
    taus = np.linspace(-21, 5, 261)
    assert_allclose([law.pvalue(tau) for tau in taus], [mackinnonp(tau, case) for tau in taus], rtol=1e-10)
    assert_allclose(law.critical_values, mackinnoncrit(1, case))
