"""R's partsm under its own names: ``from pypartsm import partsm`` reads like ``importr("partsm")``.

Dots in names become underscores. The arguments, their order, the slots and the printed text are R's, and no
R is needed. Three rules decide the numbers:

1. R's conventions, such as its degrees of freedom, are reproduced. An ``RDifferenceWarning`` says when the
   exact version would change the conclusion.
2. Where R stops with an error, these functions answer.
3. Where R is silently wrong, they give the right answer and warn that R differs.

``wts`` is anything that ``as_series`` takes, rpy2's ``ts`` included. ``detcomp`` is a dict or an R list:

- ``regular``: flags for a constant and a trend, then the seasonal dummies, as flags or season numbers;
- ``seasonal``: flags for seasonal intercepts and seasonal trends;
- ``regvar``: 0, or regressors.
"""

from .correlogram import acf_ext1
from .fits import fit_ar_par, fit_piar, plotpdiff
from .ftests import Fnextp_test, Fpar_test, Fpari_piar_test, Fsh_test
from .objects import RDifferenceWarning, show, summary
from .predict import plotpredpiar, predictpiar
from .unit_root import LRurpar_test
from .vector import PAR_MVrepr

__all__ = [
    "Fnextp_test",
    "Fpar_test",
    "Fpari_piar_test",
    "Fsh_test",
    "LRurpar_test",
    "PAR_MVrepr",
    "RDifferenceWarning",
    "acf_ext1",
    "fit_ar_par",
    "fit_piar",
    "plotpdiff",
    "plotpredpiar",
    "predictpiar",
    "show",
    "summary",
]
