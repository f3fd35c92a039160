"""Record R's answers: ``python -m r_reference SUITE...``."""

import argparse
import json
import pkgutil

from . import ANSWERS, cases, live, suite_module
from .session import versions


def main():
    parser = argparse.ArgumentParser(prog="python -m r_reference", description=__doc__)
    parser.add_argument("suites", nargs="+", choices=[m.name for m in pkgutil.iter_modules(cases.__path__)])
    for suite in parser.parse_args().suites:
        module = suite_module(suite)
        lines = [versions(module.PACKAGES), *([name, live(suite, name)] for name in module.CASES)]
        text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines)
        (ANSWERS / f"{suite}.jsonl").write_text(text, "utf-8")
        print(f"{suite}: {len(lines) - 1} answers")


main()
