"""What the command ``scenarios`` does."""

import sys
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import pypartsm as pts

from ..core.checks import MAX_CORES, probability, whole_number
from ..core.errors import InputError
from ..core.files import write_whole
from ..io.write import csv_bytes
from ..multisite.sites import wide
from .inputs import Input, many_series, one_series
from .messages import tell
from .models import make_model
from .options import Output
from .output import Result, check_targets, deliver


class Files(NamedTuple):
    """The files to write, by their options."""

    output: str | None
    report: str | None
    coefficients: str | None
    error_correlations: str | None


def _record(source: Input, keys: list[str] | None) -> tuple[Any, int | None]:
    """The flows, and their period if their dates do not imply it."""
    if source.example is None or source.file is not None or keys:
        panel, period = many_series(source, keys or None)
        return wide(panel), source.period or period
    if source == Input(example=source.example, period=source.period):
        return pts.datasets.load(source.example), source.period
    return one_series(source), source.period


def _stress(entries: list[str] | None) -> dict[str, Any] | None:
    stress: dict[str, Any] = {}
    for entry in entries or ():
        name, _, given = entry.rpartition("=")
        try:
            factors = [float(each) for each in given.split(",")]
        except ValueError:
            raise InputError(f"--stress takes factors, as in --stress mean=0.9; got {entry!r}.") from None
        for moment in [name.strip()] if name else ["mean", "deviation"]:
            if moment in stress:
                raise InputError(f"--stress is given twice for the {moment}. Give it once.")
            stress[moment] = factors if len(factors) > 1 else factors[0]
    return stress or None


def _check_targets(files: Files, source: str | None, json: bool) -> None:
    if files.output == "-" and json:
        raise InputError("--output - and --json would both print. Send the paths to a file.")
    endings = {"output": (".parquet", ".csv"), "coefficients": (".csv",), "error_correlations": (".csv",)}
    taken: dict[Path, str] = {}
    for name, path in files._asdict().items():
        if path is None or (name, path) == ("output", "-"):
            continue
        option = "--" + name.replace("_", "-")
        if name in endings and Path(path).suffix.lower() not in endings[name]:
            raise InputError(
                f"The name given to {option} sets the format, and must end in {' or '.join(endings[name])}; "
                f"got {path}."
            )
        check_targets(Output(), source, path)
        if (other := taken.setdefault(Path(path).expanduser().resolve(), option)) != option:
            raise InputError(
                f"{path} is given to {other} too, and would be overwritten. Choose another name."
            )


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
        "advice": list(check.advice),
        "stress": None if made.stress is None else made.stress.to_dict("list"),
    }


def run(
    source: Input,
    keys: list[str] | None,
    spec: str | None,
    stress: list[str] | None,
    files: Files,
    draft: float,
    json: bool,
    cores: int | None,
    **choices: Any,
) -> None:
    """Write the files, and print the check unless the paths are printed."""
    _check_targets(files, source.file, json)
    output, report, choices["stress"] = files.output, files.report, _stress(stress)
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
    for name in ("coefficients", "error_correlations"):
        if (path := getattr(files, name)) is not None:
            write_whole(path, csv_bytes(getattr(made, name).reset_index(allow_duplicates=True)))
            tell("wrote", path)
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
