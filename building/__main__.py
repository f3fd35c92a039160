"""``python -m building`` compiles the kernels of a checkout again, after an edit."""

import argparse
import tempfile
from pathlib import Path

from .extension import build, instruction_sets, put_in_checkout

parser = argparse.ArgumentParser("python -m building", description=__doc__)
parser.add_argument("--only", choices=instruction_sets(), help="build for one instruction set")
parser.add_argument("--checked", action="store_true", help="test every index against its array's bounds")
parser.add_argument(
    "--keep", type=Path, metavar="FOLDER", help="leave the joined module and its C code there"
)
options, root = parser.parse_args(), Path(__file__).parent.parent
with tempfile.TemporaryDirectory() as scratch:
    libraries = build(root, options.keep or Path(scratch), options.only, options.checked)
    put_in_checkout(root, libraries)
raise SystemExit(not libraries)
