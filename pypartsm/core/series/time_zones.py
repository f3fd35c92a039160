"""Find the time zone that a file does not name, and put local times in one."""

import datetime
import os
import zoneinfo
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import IntArray
from ..errors import InputError

# Of the zones that keep the same clock, the best known is taken.
_BEST_KNOWN = (
    "Europe/Berlin",
    "Europe/London",
    "Europe/Helsinki",
    "America/New_York",
    "America/Chicago",
    "America/Denver",
    "America/Los_Angeles",
    "America/Halifax",
    "America/Anchorage",
    "Australia/Sydney",
    "Australia/Adelaide",
    "Pacific/Auckland",
    "America/Sao_Paulo",
    "America/Santiago",
    "America/Mexico_City",
    "Europe/Moscow",
    "Asia/Tokyo",
    "Asia/Shanghai",
    "Asia/Kolkata",
)


def named_zone(name: Any) -> datetime.tzinfo:
    """The zone with a name such as Europe/Berlin, or with a fixed offset such as +05:30."""
    if isinstance(name, datetime.tzinfo):
        return name
    try:
        if name[0] in "+-":
            return datetime.datetime.strptime(name, "%z").tzinfo or datetime.UTC
        return datetime.UTC if name.upper() in ("UTC", "GMT") else zoneinfo.ZoneInfo(name)
    except (LookupError, ValueError, TypeError, AttributeError, OSError):
        raise InputError(
            f"There is no time zone {name!r}. Name one such as Europe/Berlin, America/New_York or UTC."
        ) from None


def local_zone() -> datetime.tzinfo:
    """The zone of this computer."""
    name = os.environ.get("TZ") or os.path.realpath("/etc/localtime")
    try:
        return named_zone(name.lstrip(":").rpartition("zoneinfo/")[2])
    except InputError:
        from dateutil.tz import tzlocal

        return tzlocal()


def _zone_names() -> Iterator[str]:
    yield from _BEST_KNOWN
    yield from sorted(name for name in zoneinfo.available_timezones() if "/" in name)


def zone_with_offsets(moments: pd.DatetimeIndex, offsets: IntArray) -> zoneinfo.ZoneInfo | None:
    """A zone whose clocks are ``offsets`` seconds ahead of UTC at these moments, if there is one."""
    wall = moments.tz_convert(None) + pd.to_timedelta(offsets, "s")
    changes = np.flatnonzero(np.diff(offsets))[:10]
    probes = [(moments[row].to_pydatetime(), offsets[row]) for row in (0, -1, *changes, *(changes + 1))]
    for name in _zone_names():
        zone = zoneinfo.ZoneInfo(name)
        likely = all(
            moment.astimezone(zone).utcoffset() == datetime.timedelta(seconds=int(offset))
            for moment, offset in probes
        )
        if likely and (moments.tz_convert(zone).tz_localize(None) == wall).all():
            return zone
    return None
