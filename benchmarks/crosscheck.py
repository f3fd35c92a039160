"""The verdicts of the cross-check over the example series: logs and levels, orders 1 to 3, four samples each."""

import itertools
from collections import Counter

import numpy as np

import pypartsm as pts

from .common import print_table

SAMPLES = (slice(None), slice(1, None), slice(None, -1), slice(3, -2))
VERDICTS = ("agrees", "documented", "R failed", "unexplained")


def main():
    runs, counts = 0, Counter()
    for y in map(pts.datasets.load, pts.datasets.available()):
        scales = [y, np.log(y)] if (y > 0).all() else [y]
        for scaled, sample, order in itertools.product(scales, SAMPLES, (1, 2, 3)) if len(y) > 50 else ():
            counts.update(pts.r.crosscheck(scaled.iloc[sample], order).table["verdict"])
            runs += 1
    print_table(
        ["cross-checks", *VERDICTS], [[f"{count:,}" for count in (runs, *(counts[v] for v in VERDICTS))]]
    )


if __name__ == "__main__":
    main()
