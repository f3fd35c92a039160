"""The command that makes flow scenarios. It loads its job only when it runs."""

from typing import Annotated

from typer import Option

from ._input import Input
from ._options import Seed, count, text

EXAMPLES = (
    "scenarios --example delaware --years 10 --paths 2000 --seed 1 --output paths.parquet --report report.html",
    "scenarios flows.csv --id gauge --conditional --years 2 --output paths.csv",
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
    marginal: Annotated[str, Option(help="positive, log or bootstrap.", metavar="KIND")] = "positive",
    conditional: Annotated[
        bool, Option("--conditional", help="Go on from the last flows, and not from the stationary law.")
    ] = False,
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
    json: Annotated[bool, Option("--json", help="Print the check as JSON.")] = False,
    source: Input,
) -> None:
    """Make synthetic flows at many sites, and check them against the record.

    FILE has a column for each site, or else a column that --id names. The check is printed; --output gets the paths.
    """
    from ._scenarios_job import run

    choices = {"years": years, "paths": paths, "marginal": marginal, "conditional": conditional}
    run(source, keys, model, output, report, draft, json, cores, seed=seed, first_path=first_path, **choices)
