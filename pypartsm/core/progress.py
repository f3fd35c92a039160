"""Progress bars, on standard error."""

from typing import Any


def progress_bar(total: int, description: str, show: bool | None) -> Any:
    """A tqdm bar. With ``show=None`` it appears in terminals and notebooks, once the job has taken a second."""
    import sys

    if show is None and "ipykernel" not in sys.modules and not (sys.stderr and sys.stderr.isatty()):
        show = False
    from tqdm import tqdm

    return tqdm(
        total=total, desc=description, disable=show is False, delay=0 if show else 1, leave=bool(show)
    )
