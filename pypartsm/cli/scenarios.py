"""The command that makes flow scenarios. It loads its job only when it runs."""

from typing import Annotated

from typer import Option

from .inputs import Input
from .options import Seed, count, text

EXAMPLES = (
    "scenarios --example delaware --years 10 --paths 2000 --seed 1 --output paths.parquet --report report.html",
    "scenarios flows.csv --id gauge --conditional --years 2 --output paths.csv",
    "scenarios --example delaware --stress mean=0.9 --coefficients model.csv --error-correlations errors.csv",
)


def scenarios(
    *,
    years: Annotated[int, Option(help="The length of each path.", metavar="N")] = 50,
    paths: Annotated[int, Option(help="How many paths to make.", metavar="N")] = 1000,
    model: Annotated[
        str | None,
        text(
            "Such as 'PeriodicVAR(1, cross_lags=False)'. Default: chosen from the record.",
            "MODEL",
            "--model",
            "-m",
        ),
    ] = None,
    marginal: Annotated[
        str, Option(help="positive, log, bootstrap or empirical.", metavar="KIND")
    ] = "positive",
    conditional: Annotated[
        bool,
        Option("--conditional", help="Go on from the last flows, and not from the stationary distribution."),
    ] = False,
    stress: Annotated[
        list[str] | None,
        text(
            "Scale the record: mean=0.9, deviation=1.1, or 0.9 for both. Commas give a factor for each season. "
            "May be repeated.",
            "FACTOR",
        ),
    ] = None,
    seed: Seed = None,
    first_path: Annotated[int, Option(help="The number of the first path.", metavar="N")] = 0,
    cores: Annotated[int | None, count("Share the work among this many cores.")] = None,
    draft: Annotated[
        float, Option(help="The share of the mean flow for which the storage is checked.", metavar="P")
    ] = 0.7,
    keys: Annotated[
        list[str] | None,
        text("The column that names the site, in a file with a row for each site and date.", "NAME", "--id"),
    ] = None,
    output: Annotated[
        str | None,
        text("Write the paths to a .parquet or .csv file; - prints CSV.", "FILE", "--output", "-o"),
    ] = None,
    report: Annotated[str | None, text("Also write the check as a self-contained HTML page.", "FILE")] = None,
    coefficients: Annotated[str | None, text("Also write the model's equations as CSV.", "FILE")] = None,
    error_correlations: Annotated[
        str | None, text("Also write the correlations of the model's errors as CSV.", "FILE")
    ] = None,
    json: Annotated[bool, Option("--json", help="Print the check as JSON.")] = False,
    source: Input,
) -> None:
    """Make synthetic flows at many sites, and check them against the record.

    FILE has a column for each site, or else a column that --id names. The check is printed; --output gets the paths.
    A daily record gives daily paths.
    """
    from .scenarios_job import Files, run

    choices = {"years": years, "paths": paths, "marginal": marginal, "conditional": conditional}
    files = Files(output, report, coefficients, error_correlations)
    run(source, keys, model, stress, files, draft, json, cores, seed=seed, first_path=first_path, **choices)
