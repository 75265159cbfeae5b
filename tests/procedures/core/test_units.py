import pytest

from procedures.core.errors import SpindlewiseError
from procedures.core.quantities import amount
from procedures.core.reader import ENGLISH
from procedures.core.units import parse_polar, parse_value


@pytest.mark.parametrize(
    ("text", "kind", "unit", "value"),
    [
        ("0,5 oz", "mass", "g", 14.17476),
        ("2 mil", "length", "um", 50.8),
        ("1.5µm", "length", "um", 1.5),
        ("1.5 μm", "length", "mm", 0.0015),
        (" −30° ", "angle", "deg", -30),
        ("1e3", None, "", 1000),
        ("50 Hz", "speed", "rpm", 3000),
        ("1 g", "acceleration", "m/s2", 9.80665),
        ("2 m/s²", "acceleration", "m/s2", 2),
    ],
)
def test_typed_values(text, kind, unit, value):
    assert parse_value(text, kind, unit) == pytest.approx(value)


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1.2.3", "1,200.5", "3 mm", "1 2", "2 stone", "1_0"])
def test_what_is_no_mass_is_refused(text):
    with pytest.raises(SpindlewiseError):
        parse_value(text, "mass", "g")


def test_a_size_at_an_angle():
    assert parse_polar("1,5 g @ 90°", "mass", "g") == (1.5, 90)
    assert parse_polar("7") == (7, None)
    with pytest.raises(SpindlewiseError, match="negative"):
        parse_polar("-1@0")


def test_a_value_ends_where_its_uncertainty_does():
    assert ENGLISH.text(amount(1.71234, "um", 0.0014)) == "1.7123 ± 0.0014 µm"
    assert ENGLISH.text(amount(-99.3, "N", 4.2)) == "-99 ± 4 N"
    assert ENGLISH.text(amount(9.996, "g")) == "10.0 g"
