"""The verdicts of the cross-check over the example series: logs and levels, orders 1 to 3, four samples each.

The deterministic terms take turns, and every fifth run has a regressor.
"""

import itertools
from collections import Counter

import numpy as np

import pypartsm as pts

from .common import print_table

SAMPLES = (slice(None), slice(1, None), slice(None, -1), slice(3, -2))
TERMS = ("seasonal", "seasonal_trends", "seasonal+trend", "seasonal", "constant", "trend", "none")
VERDICTS = ("agrees", "documented", "R failed", "unexplained")


def main():
    runs, counts = 0, Counter()
    for y in (
        pts.datasets.load(name) for name in pts.datasets.available() if name not in ("taylor", "delaware")
    ):
        scales = [y, np.log(y)] if (y > 0).all() else [y]
        for scaled, sample, order in itertools.product(scales, SAMPLES, (1, 2, 3)) if len(y) > 50 else ():
            part, terms = scaled.iloc[sample], TERMS[runs // 3 % len(TERMS)]
            exog = None if runs % 5 else np.cos(np.arange(len(part)))
            table = pts.r.crosscheck(part, order, deterministic=terms, exog=exog).table
            if len(odd := table.query("verdict == 'unexplained'")):
                print(y.name, sample, order, terms, exog is not None, *odd.iloc[0])
            counts.update(table["verdict"])
            runs += 1
    print_table(
        ["cross-checks", *VERDICTS], [[f"{count:,}" for count in (runs, *(counts[v] for v in VERDICTS))]]
    )


if __name__ == "__main__":
    main()
