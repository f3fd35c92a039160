"""``PAR.MVrepr``."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..periodic.models.vector import VectorForm
from . import printing
from .fits import FitPartsm, FitPiartsm
from .objects import RObject, differs, expect


@dataclass(repr=False, eq=False)
class MVPAR(RObject):
    """R's ``MVPAR``. ``Phi`` is an addition: the matrices of every yearly lag, from ``Phi1`` on."""

    Phi0: FloatArray
    Phi1: FloatArray
    Gamma_eigenvalues: np.ndarray
    tvias: FloatArray
    Phi: list[FloatArray]

    _model: ClassVar[str] = "PAR"

    def _show(self) -> str:
        matrices = enumerate([self.Phi0, self.Phi1, *self.Phi[1:]])
        gamma = "Gamma = Phi0^{-1} %*% Phi1" if len(self.Phi) == 1 else "the companion matrix"
        return (
            f"----\n    Multivariate representation of a {self._model} model.\n"
            + "".join(f"\n\n  Phi{k}:\n{printing.matrix(matrix.round(3))}" for k, matrix in matrices)
            + f"\n\n  Eigen values of {gamma}:\n"
            + "".join(f"{printing.number(value)} " for value in self.Gamma_eigenvalues.round(3).tolist())
            + f"\n\n  Time varying accumulation of shocks:\n{printing.matrix(self.tvias.round(3))}"
        )


@dataclass(repr=False, eq=False)
class MVPIAR(MVPAR):
    """R's ``MVPIAR``, whose Phi matrices hold the periodic difference alone.

    ``Omega0`` and ``Omega1`` are the responses of the periodic differences to the shocks of the last S
    observations, in this year and the one before. ``Pi0`` and ``Pi1`` are ``inv(Phi0)`` times their responses
    to all of this year's and last year's shocks. All four are None at order 1.
    """

    Omega0: FloatArray | None = None
    Omega1: FloatArray | None = None
    Pi0: FloatArray | None = None
    Pi1: FloatArray | None = None

    _model = "PIAR"


def _form(coeffs: FloatArray) -> VectorForm:
    return VectorForm(np.ascontiguousarray(coeffs.T, dtype=float), ("",) * coeffs.shape[1])


def _inverse(phi0: FloatArray) -> FloatArray:
    from scipy.linalg import solve_triangular

    return solve_triangular(phi0, np.eye(len(phi0)), lower=True, unit_diagonal=True)


def PAR_MVrepr(object: FitPartsm | FitPiartsm) -> MVPAR:
    """The vector form ``Phi0 Y[T] = Phi1 Y[T-1] + ... + e[T]`` of a ``fit_ar_par`` or ``fit_piar`` result.

    Returns
    -------
    MVPAR or MVPIAR
        R's class of that name.

    See Also
    --------
    pypartsm.VectorForm : The native form.

    References
    ----------
    Franses (1996).

    Examples
    --------
    >>> import pypartsm as pts
    >>> fit = pts.partsm.fit_piar(pts.datasets.load("uk_gas"), {"seasonal": [1, 0]}, p=2)
    >>> pts.partsm.PAR_MVrepr(fit).Gamma_eigenvalues.round(9).tolist()
    [1.0, 0.0, 0.0, 0.0]
    """
    if isinstance(object, FitPiartsm):
        form = _form(object.par_coeffs[:1])
        result = MVPIAR(form.phi0, form.phi[0], form.eigenvalues, form.impact, form.phi)
        if object.p > 1:
            differences = _form(object.par_coeffs[1:])
            sums, responses = _inverse(form.phi0), _inverse(differences.phi0)
            result.Omega0, result.Omega1 = responses, np.triu(differences.impact, 1)
            result.Pi0, result.Pi1 = sums @ responses, sums @ differences.impact
            if object.p == 2 and len(form.phi0) != 4:
                differs(
                    "R builds the Omega and Pi matrices for four seasons whatever the period. These use all."
                )
        return result
    fit = expect(object, FitPartsm, "fit_ar_par or fit_piar").lm_par
    if fit is None:
        raise InputError(
            "PAR_MVrepr needs a PAR or PIAR model, and this is an AR model. Fit with type='PAR'."
        )
    form = fit.vector_form()
    if len(form.phi) > 1:
        differs(
            "The order is above the period, where R keeps only the last yearly lag. This uses all of them."
        )
    return MVPAR(form.phi0, form.phi[0], form.eigenvalues, form.impact, form.phi)
