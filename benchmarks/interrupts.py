"""How soon long jobs answer Ctrl-C, and whether they show progress.

    python -m benchmarks.interrupts [--after SECONDS] [--only PATTERN]

Each job runs in a child whose standard error is a terminal, and gets SIGINT once it has used ``--after`` seconds.
A timer in the child also notes the longest stretch before that in which Python could not have answered. All times
are processor time, read from Linux's ``/proc``. The exit status is 1 if a job is slow to answer, or long and silent.
"""

import argparse
import multiprocessing
import os
import pty
import re
import select
import signal
import termios
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

import pypartsm as pts
from pypartsm.core.errors import collecting

from .common import print_table

ANSWER = 2.0  # seconds
GIVE_UP = 6.0  # seconds after the signal


def walk(length, period=12):
    rng = np.random.default_rng(0)
    wave = 10 * np.sin(2 * np.pi * np.arange(length) / period)
    return pts.as_series(
        1000 + wave + 0.1 * rng.normal(size=length).cumsum() + rng.normal(size=length), period
    )


def noise(length, period=12):
    return pts.as_series(np.random.default_rng(0).normal(size=length), period)


def with_every(series, step, change):
    return series + np.where(np.arange(len(series)) % step == step // 2, change, 0.0)


JOBS = {
    'PIAR(2, "trend"), 14,400 values, period 1,440': lambda: pts.PIAR(2, "trend").fit(walk(14_400, 1_440)),
    'PIAR(2, trend="common"), period 400': lambda: pts.PIAR(2, trend="common").fit(walk(8_000, 400)),
    "PIAR(2).summary(), period 1,440": lambda: pts.PIAR(2).fit(walk(14_400, 1_440)).summary(),
    "AR(400), 20,000 steps": lambda: pts.AR(400).fit(noise(2_000)).forecast(20_000),
    "AR(400), 1,000,000 steps": lambda: pts.AR(400).fit(noise(2_000)).forecast(1_000_000),
    "AR(400), 200,000 values": lambda: pts.AR(400).fit(noise(200_000)),
    "PAR(1).summary(), period 3,000": lambda: str(pts.PAR(1).fit(noise(30_000, 3_000)).summary()),
    "select_order to 400": lambda: pts.select_order(noise(20_000, 4), 400),
    "periodicity_test, HC, period 2,000": lambda: pts.periodicity_test(noise(20_000, 2_000), 1, robust="HC"),
    "periodic_acf of a fit, period 1,000": lambda: pts.periodic_acf(
        pts.PAR(2).fit(noise(20_000, 1_000)), 100
    ),
    "unit-root bootstrap, 1,000,000 draws": lambda: pts.unit_root_test(walk(144), 2, 1_000_000, 0),
    "rank test, period 24": lambda: pts.cointegration_rank_test(walk(24_000, 24), 1, bootstrap=99_999),
    "PIAR(2), refit, 100,000 paths": lambda: (
        pts.PIAR(2).fit(walk(144)).forecast(12, method="refit", paths=100_000)
    ),
    "airline, 200,000 values, period 1,440": lambda: pts.SeasonalARIMA().fit(walk(200_000, 1_440)),
    "airline, 50 gaps, period 1,440": lambda: pts.SeasonalARIMA().fit(
        with_every(walk(100_000, 1_440), 2_003, np.nan)
    ),
    "airline, 200 gaps, period 1,440": lambda: pts.SeasonalARIMA().fit(
        with_every(walk(14_400, 1_440), 71, np.nan)
    ),
    "airline, 1,000,000 steps, period 365": lambda: (
        pts.SeasonalARIMA().fit(walk(1_500, 365)).forecast(1_000_000)
    ),
    "airline, simulated, period 1,499": lambda: (
        pts.SeasonalARIMA().fit(walk(3_100, 1_499)).simulate(1_499, paths=5_000)
    ),
    "ARIMA(1, 0, 0)(2, 0, 0), simulated, period 1,440": lambda: (
        pts.SeasonalARIMA((1, 0, 0), (2, 0, 0)).fit(walk(4_500, 1_440)).simulate(10)
    ),
    "ARIMA(24, 1, 24)(6, 1, 6)": lambda: pts.SeasonalARIMA((24, 1, 24), (6, 1, 6)).fit(walk(20_000)),
    "PARMA(1, 1), period 365": lambda: pts.PARMA(1, 1).fit(noise(36_500, 365)),
    "PARMA(24, 24), period 24": lambda: pts.PARMA(24, 24).fit(noise(24_000, 24)),
    "Holt-Winters, damped, 5,000,000 values": lambda: pts.HoltWinters(phi=None).fit(walk(5_000_000)),
    "Holt-Winters, estimated start, period 400": lambda: pts.HoltWinters(initial="estimated").fit(
        walk(40_000, 400)
    ),
    "Holt-Winters, stable, period 400": lambda: pts.HoltWinters(stable=True).fit(walk(1_000_000, 400)),
    "find_outliers, 300,000 values": lambda: pts.find_outliers(with_every(walk(300_000), 200, 10)),
    "find_outliers, period 1,440": lambda: pts.find_outliers(with_every(walk(43_200, 1_440), 200, 10)),
}


def child(job, terminal, deaf):
    """Run the job, and keep in ``deaf`` the longest time between two turns of Python's signal handlers."""
    os.dup2(terminal, 2)
    last = [time.process_time()]

    def tick(*_):
        now = time.process_time()
        deaf.value, last[0] = max(deaf.value, now - last[0]), now

    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGALRM, tick)
    signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
    with suppress(KeyboardInterrupt), collecting():
        job()
    tick()


def used(pid):
    """The processor time of a process, or 0 once it is gone."""
    with suppress(OSError):
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return 0.0


def trial(job, after):
    """The seconds run, those from SIGINT to the end (None without one), the longest deaf stretch, and any output."""
    context, (screen, terminal) = multiprocessing.get_context("fork"), pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    deaf = context.RawValue("d", 0.0)
    process = context.Process(target=child, args=(job, terminal, deaf))
    process.start()
    spent, signalled, shown = 0.0, None, b""
    while process.is_alive():
        spent = max(spent, used(process.pid))
        if select.select([screen], [], [], 0.02)[0]:
            shown += os.read(screen, 65_536)
        if signalled is None and spent >= after:
            os.kill(process.pid, signal.SIGINT)
            signalled = spent
        elif signalled is not None and spent > signalled + GIVE_UP:
            process.kill()
    os.close(screen)
    os.close(terminal)
    if process.exitcode > 0:
        raise RuntimeError(shown.decode(errors="replace"))
    return spent, None if signalled is None else spent - signalled, deaf.value, b"[00:" in shown


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--after", type=float, default=5.0)
    parser.add_argument("--only", default="", help="a regular expression for the jobs to run")
    options, faults = parser.parse_args(), []
    for model in (pts.PIAR(2), pts.HoltWinters(), pts.SeasonalARIMA()):  # the children inherit the imports
        model.fit(walk(144)).forecast(1)

    def row(name):
        spent, answer, deaf, shown = trial(JOBS[name], options.after)
        faults.append(max(answer or 0, deaf) > ANSWER or (answer is not None and not shown))
        outcome = f"done in {spent:.1f}" if answer is None else f"{answer:.2f}"
        return name, outcome, f"{deaf:.2f}", "yes" if shown else "no"

    header = ["job", "seconds to answer", "longest wait possible", "progress shown"]
    print_table(header, (row(name) for name in JOBS if re.search(options.only, name)))
    return any(faults)


if __name__ == "__main__":
    raise SystemExit(main())
