"""Benchmarks and studies. Run each from the repository root, as ``python -m benchmarks.NAME``.

Importing this package limits the numerical libraries to one thread, for us and for every peer.
"""

import os

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_name] = "1"
