"""The panel that the tests of many series share."""

import numpy as np
import pandas as pd


def long_frame(count=12):
    """Monthly series named s000, s001, ..., of unequal lengths, with different first and last months."""
    rng, parts = np.random.default_rng(0), []
    for i in range(count):
        dates = pd.date_range("2010-01-01", periods=60 + i % 7, freq="MS")[i % 5 :]
        values = 100 + np.cumsum(rng.normal(0.5, 1, len(dates))) + 9 * np.sin(dates.month.to_numpy() + i)
        parts.append(pd.DataFrame({"unique_id": f"s{i:03}", "ds": dates, "y": values}))
    return pd.concat(parts, ignore_index=True)


def with_short_series(frame):
    """The frame and a series named ``short``, of five values."""
    return pd.concat([frame, frame[:5].assign(unique_id="short")], ignore_index=True)


def series_of(frame):
    return {name: part.set_index("ds")["y"] for name, part in frame.groupby("unique_id", sort=False)}
