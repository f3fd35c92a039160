"""What the command ``scenarios`` does."""

import sys
from pathlib import Path
from typing import Any

import pandas as pd

import pypartsm as pts

from ..core.checks import MAX_CORES, probability, whole_number
from ..core.errors import InputError
from ..multisite.sites import wide
from ._input import Input, many_series, one_series
from ._messages import tell
from ._models import make_model
from ._options import Output
from ._output import Result, check_targets, deliver


def _record(source: Input, keys: list[str] | None) -> tuple[Any, int | None]:
    """The flows, and their period if their dates do not imply it."""
    if source.example is None or source.file is not None or keys:
        panel, period = many_series(source, keys or None)
        return wide(panel), source.period or period
    if source == Input(example=source.example, period=source.period):
        return pts.datasets.load(source.example), source.period
    return one_series(source), source.period


def _check_targets(output: str | None, report: str | None, source: str | None, json: bool) -> None:
    if output == "-" and json:
        raise InputError("--output - and --json would both print. Send the paths to a file.")
    check_targets(Output(), source, report)
    if output is None or output == "-":
        return
    if Path(output).suffix.lower() not in (".parquet", ".csv"):
        raise InputError(
            f"The name given to --output sets the format, and must end in .parquet or .csv; got {output}."
        )
    check_targets(Output(), source, output)
    if report is not None and Path(report).expanduser().resolve() == Path(output).expanduser().resolve():
        raise InputError(f"{report} is the output too, and would be overwritten. Choose another name.")


def _document(made: Any, check: Any) -> dict[str, Any]:
    def rows(table: pd.DataFrame) -> list[dict[str, Any]]:
        return table.astype(object).where(table.notna(), None).to_dict("records")

    about = {name: getattr(made, name) for name in ("marginal", "conditional", "years", "period", "seed")}
    return about | {
        "command": "scenarios",
        "model": repr(made.model),
        "sites": made.sites.tolist(),
        "paths": len(made.numbers),
        "not_preserved": check.not_preserved,
        "check": rows(check.table.reset_index()),
        "notes": list(check.notes),
    }


def run(
    source: Input,
    keys: list[str] | None,
    spec: str | None,
    output: str | None,
    report: str | None,
    draft: float,
    json: bool,
    cores: int | None,
    **choices: Any,
) -> None:
    """Write the paths and the report, and print the check unless the paths are printed."""
    _check_targets(output, report, source.file, json)
    probability("--draft", draft)
    cores = None if cores is None else whole_number("--cores", cores, 1, MAX_CORES)
    model: Any = None if spec is None else make_model(spec, None)
    flows, period = _record(source, keys)
    made = pts.scenarios(flows, model=model, period=period, executor=cores, lazy=True, **choices)
    if output == "-":
        made.to_csv(sys.stdout.buffer)
    elif output is not None:
        (made.to_csv if output.lower().endswith(".csv") else made.to_parquet)(output)
        tell("wrote", output)
    if report is not None:
        made.to_html(report, draft)
        tell("wrote", report)
    if output == "-":
        if choices["seed"] is None:
            tell("note", f"--seed {made.seed} makes these paths again.")
        return
    check = made.check(draft)
    result = Result(lambda: check.table, lambda: _document(made, check), lambda: f"{made}\n\n{check}")
    deliver(result, Output(json=json))
