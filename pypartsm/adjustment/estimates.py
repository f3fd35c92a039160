"""The components of a fitted model's series, on the model's scale."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import matmul_toeplitz

from ..arima.estimate import Arima
from ..arima.model import SeasonalARIMAFit, regression_of
from ..core.arrays import FloatArray
from .canonical import ComponentModels, canonical
from .effects import seasonal_part
from .end_effects import end_effects
from .extraction import Extractor
from .spectra import Component


@dataclass(frozen=True, eq=False)
class ComponentEstimates:
    """Each component at each position, with its regression effects. In a gap they add up to an interpolation.

    ``filled`` is the ARIMA errors with their gaps filled, ``evolving`` the seasonal in them, and ``noise`` the white
    noise in them. ``variance`` is that of the error in the seasonal and the calendar together.
    """

    fit: SeasonalARIMAFit
    has_seasons: bool
    trend: FloatArray
    seasonal: FloatArray
    calendar: FloatArray
    irregular: FloatArray
    filled: FloatArray
    evolving: FloatArray
    noise: FloatArray
    variance: FloatArray

    @cached_property
    def arima(self) -> Arima:
        return regression_of(self.fit)[0]

    def concurrent(self, positions: list[int]) -> FloatArray:
        """For each position, ``evolving`` just before it and at it, as estimated when it was the last."""
        arima, components = self.arima, _components(self.arima)
        extractor, seasonal = _extractor(arima.deviations[:, None], components), _pairs(components)[:1]
        return np.array(
            [
                extractor.concurrent(last) + end_effects(arima, self.filled[: last + 1], seasonal)[0, -2:]
                for last in positions
            ]
        )


def _components(arima: Arima) -> ComponentModels:
    components = canonical(arima.orders, arima.coef)
    assert components is not None
    return components


def has_seasons(fit: SeasonalARIMAFit) -> bool:
    """Whether a model with a decomposition has a seasonal component. A seasonal MA term alone gives none."""
    model, seasonal = fit.specification, _components(regression_of(fit)[0]).seasonal
    return model.seasonal_means or (model.follows_calendar and len(seasonal.denominator) > 1)


def _extractor(columns: FloatArray, components: ComponentModels) -> Extractor:
    return Extractor(columns, components.seasonal, components.trend.plus(components.irregular))


def _pairs(components: ComponentModels) -> list[tuple[Component, FloatArray]]:
    """The seasonal, the irregular and the white noise in it, each with the AR polynomial of all the rest."""
    trend, seasonal, irregular = (each.denominator for each in components)
    noise = Component(np.ones(1), np.ones(1), np.array([components.irregular.minimum()]))
    both = np.convolve(trend, seasonal)
    return [
        (components.seasonal, np.convolve(trend, irregular)),
        (components.irregular, both),
        (noise, np.convolve(both, irregular)),
    ]


def _shares(
    fit: SeasonalARIMAFit, design: FloatArray, owners: dict[str, str], seasonal: bool
) -> dict[str, FloatArray]:
    """The design as a sum of matrices, one for each component.

    A user's regressor leaves its mean to the trend and its fixed pattern to the seasonal.
    """
    shares = {name: np.zeros_like(design) for name in ("trend", "seasonal", "calendar", "irregular")}
    series, names = fit.sample.series, fit.parameters()[0][len(fit.estimates["coef"]) :]
    for k, (name, column) in enumerate(zip(names, design.T, strict=True)):
        owner = owners.get(name, "seasonal" if name.startswith("season[") else "trend")
        if owner == "exog":
            usual = seasonal_part(column, series)
            mean = usual[: series.period].mean()
            usual = usual if seasonal else mean
            shares["trend"][:, k], shares["seasonal"][:, k] = mean, usual - mean
            shares["calendar"][:, k] = np.nan_to_num(column - usual)
        else:
            shares[owner][:, k] = column
    return shares


def estimate_components(fit: SeasonalARIMAFit, owners: dict[str, str]) -> ComponentEstimates:
    """Extract the components. ``owners`` names the component that takes each regressor's effect.

    With F the seasonal filter and X_s the regressors that are removed, the estimate of ``b`` adds the error
    ``(X_s - F X)(b^ - b)``, which is uncorrelated with that of the filter.
    """
    arima, design = regression_of(fit)
    components, seasonal = _components(arima), has_seasons(fit)
    shares = _shares(fit, design, owners, seasonal)
    found = _extractor(np.column_stack([arima.deviations, design]), components).smooth()
    filled, errors = found.filled[:, 0], found.smoothing_errors[:, 0]
    evolving, irregular, noise = end_effects(arima, filled, _pairs(components))
    evolving += found.signal[:, 0]
    evolving *= seasonal  # without seasons it is rounding error
    irregular += matmul_toeplitz(components.irregular.autocovariances(len(errors)), errors)
    noise += components.irregular.minimum() * errors
    variance = found.variance * seasonal
    if design.shape[1]:
        white = arima.whiten(design)[~np.isnan(arima.errors)]
        sensitivity = shares["seasonal"] + shares["calendar"] - found.signal[:, 1:] * seasonal
        variance = variance + np.sum(np.linalg.solve(np.linalg.qr(white).R.T, sensitivity.T) ** 2, axis=0)
    effects = {name: share @ arima.beta for name, share in shares.items()}
    return ComponentEstimates(
        fit,
        seasonal,
        trend=filled - evolving - irregular + effects["trend"],
        seasonal=evolving + effects["seasonal"],
        calendar=effects["calendar"],
        irregular=irregular + effects["irregular"],
        filled=filled,
        evolving=evolving,
        noise=noise,
        variance=fit.sigma2 * variance,
    )
