"""Series written out as text, for the tests of the reader."""

import io

import pytest

import pypartsm as pts

GAS = pts.datasets.load("uk_gas").iloc[2:-1].rename("value")  # 1960Q3 to 1986Q3, with values above 1,000
AIR = pts.datasets.load("air_passengers").iloc[4:-3].rename("value")

GERMAN = ["Jan", "Feb", "Mär", "Apr", "Mai", "Juni", "Juli", "Aug", "Sept.", "Okt", "Nov", "Dez"]


def read(text, *args, **options):
    return pts.read_series(io.BytesIO(text if isinstance(text, bytes) else text.encode()), *args, **options)


def table(series=GAS, date=str, number=str, sep=",", header=("date", "value")):
    rows = [header] * bool(header) + [(date(label), number(value)) for label, value in series.items()]
    return "".join(sep.join(row) + "\n" for row in rows)


def refused(text, *fragments, **options):
    with pytest.raises(pts.InputError) as caught:
        read(text, **options)
    for fragment in fragments:
        assert fragment in str(caught.value)
