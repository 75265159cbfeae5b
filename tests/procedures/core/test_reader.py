"""Messages, and the text that a reader makes of them."""

import copy
from gettext import NullTranslations

import pytest

from procedures.core.errors import SpindlewiseError, concerning
from procedures.core.messages import NOTHING, Message, _, indented, joined, ngettext, sentences, verbatim
from procedures.core.quantities import GRAM, Unit, amount, degrees, grams, number
from procedures.core.reader import ENGLISH, Preferences, Reader, printable
from tests.support.language import escaped, made_up

INCH = Reader(inch=True)
# By their definitions: the inch is 25.4 mm, the pound 453.59237 g, and standard gravity 9.80665 m/s².
OUNCE_G, POUND_FORCE_N = 453.59237 / 16, 0.45359237 * 9.80665


def holes(count):
    return ngettext("{count} hole", "{count} holes", count)


def test_english_has_one_singular():
    assert [str(holes(count)) for count in (0, 1, 2, 21)] == ["0 holes", "1 hole", "2 holes", "21 holes"]


def test_a_language_chooses_its_own_plural_and_order_of_places():
    class Russian(NullTranslations):
        def gettext(self, message):
            return {"Drill {holes} in {plane}.": "В {plane}: {holes}."}[message]

        def ngettext(self, msgid1, msgid2, n):
            return {21: "{count} отверстие", 3: "{count} отверстия", 5: "{count} отверстий"}[n]

    reader = Reader(translations=Russian())
    texts = [reader.text(_("Drill {holes} in {plane}.", holes=holes(count), plane="A")) for count in (21, 3, 5)]
    assert texts == ["В A: 21 отверстие.", "В A: 3 отверстия.", "В A: 5 отверстий."]
    assert reader.text(NOTHING) == ""


@pytest.mark.parametrize(
    ("template", "value", "text"),
    [
        ("{x}", 12000000, "12000000"),
        ("{x}", 2.50, "2.5"),
        ("{x:.0f}", 1457.6, "1458"),
        ("{x:+.1f}", 3, "+3.0"),
        ("{x:.2g}", 0.1234, "0.12"),
        ("{x:<5}|", "ab", "ab   |"),
        ("{x:>5.1f}|", 2, "  2.0|"),
        ("{x:<8}|", grams(5), "5.00 g  |"),
        ("{x:g}", amount(45, "mm"), "45 mm"),
        ("{x:.1f}", amount(45, "um", 0.26), "45.0 ± 0.3 µm"),
        ("{x}", amount(45, "um", bare=True), "45.0"),
        ("{x}", number(1234.5, 2), "1234"),
        ("{x}", degrees(-0.4), "0°"),
        ("{x}", degrees(200, 180), "20°"),
        ("{x}", Unit("m/s2"), "m/s²"),
        ("{{{x}}}", 1, "{1}"),
    ],
)
def test_a_place_says_how_its_value_is_written(template, value, text):
    assert str(Message(template, {"x": value})) == text


@pytest.mark.parametrize("template", ["{y}", "{x.real}", "{x[0]}", "{x!r}", "{x:>999999}"])
def test_a_place_that_the_reader_does_not_know_is_left_as_it_is(template):
    assert str(Message(template, {"x": 1})) == template


def test_a_value_ends_where_its_uncertainty_does():
    assert ENGLISH.text(amount(1.71234, "um", 0.0014)) == "1.7123 ± 0.0014 µm"
    assert ENGLISH.text(amount(-99.3, "N", 4.2)) == "-99 ± 4 N"
    assert ENGLISH.text(amount(9.996, "g")) == "10.0 g"


@pytest.mark.parametrize(
    ("two_of_them", "unit", "text"),
    [
        (2 * OUNCE_G, GRAM, "2.00 oz"),
        (2 * 0.45359237, "kg", "2.00 lb"),
        (2 * 25.4, "mm", "2.000 in"),
        (2 * 0.0254, "um", "2.00 µin"),
        (2 * 25.4, "mm/s", "2.00 in/s"),
        (2 * OUNCE_G * 25.4, "gmm", "2.00 oz·in"),
        (2 * POUND_FORCE_N, "N", "2.00 lbf"),
        (2 * 0.0254 / POUND_FORCE_N, "um/N", "2.00 µin/lbf"),
        (2 * POUND_FORCE_N / 0.0254, "N/um", "2.00 lbf/µin"),
    ],
)
def test_inch_units_follow_from_their_definitions(two_of_them, unit, text):
    assert INCH.text(amount(two_of_them, unit)) == text
    assert INCH.text(Unit(unit)) == text.split()[1]
    assert two_of_them * INCH.unit_for(unit)[1] == pytest.approx(2, rel=1e-12)
    assert ENGLISH.unit_for(unit) == (unit, 1)


def test_inches_convert_the_uncertainty_and_keep_the_sign_but_not_the_decimals():
    assert INCH.text(amount(25.4, "um", 0.127)) == "1000 ± 5 µin"
    assert INCH.text(_("{span:.0f}", span=amount(5.08, "mm"))) == "0.2000 in"
    assert INCH.text(_("{force:+.0f}", force=amount(POUND_FORCE_N, "N"))) == "+1.00 lbf"


def test_an_acceleration_in_g_never_becomes_ounces():
    message = _("{mass} shakes it by {level}.", mass=grams(OUNCE_G), level=amount(OUNCE_G, "g"))
    assert (str(message), INCH.text(message)) == ("28.3 g shakes it by 28.3 g.", "1.00 oz shakes it by 28.3 g.")
    assert INCH.text(Unit("g")) == "g"


@pytest.mark.parametrize("text", ["5,25 g", "screw 12 mm", "{mass}", "{{a}} {", "}{0}", "100%s"])
def test_a_users_text_is_left_alone(text):
    reader = made_up("inch").reader()
    assert reader.text(verbatim(text)) == text
    assert reader.text(indented(joined([text, verbatim(text)]))) == f"  {text}, {text}"
    assert reader.text(_("{name}: {mass}", name=text, mass=grams(OUNCE_G))) == f"{text}: 1.00 oz"


def test_messages_within_messages_are_translated_and_converted():
    message = sentences(_("Stop."), None, NOTHING, _("Fit {what}.", what=joined([holes(2), grams(OUNCE_G)])))
    assert str(message) == "Stop. Fit 2 holes, 28.3 g."
    assert list(message.quantities()) == [grams(OUNCE_G)]
    text = made_up("inch").reader().text(message)
    assert (escaped(text), text[-8:]) == (set(), "1.00 oz.")


def test_messages_are_equal_by_sentence_and_values():
    assert len({holes(2), holes(2), copy.deepcopy(holes(2)), holes(3)}) == 2
    assert not any((NOTHING, verbatim(""), joined([]), sentences(None)))


def test_an_error_keeps_its_messages_when_it_is_given_a_place():
    with (
        pytest.raises(SpindlewiseError, match=r"^a\.csv: 28\.3 g is too much\. Halve it\.$") as caught,
        concerning("a.csv"),
    ):
        raise SpindlewiseError(_("{mass} is too much.", mass=grams(OUNCE_G)), _("Halve it."))
    assert INCH.text(caught.value.message) == "a.csv: 1.00 oz is too much. Halve it."


@pytest.mark.parametrize(
    ("units", "inch_profile", "inch"),
    [(None, False, False), (None, True, True), ("metric", True, False), ("inch", False, True)],
)
def test_the_users_units_come_before_the_profiles(units, inch_profile, inch):
    assert Preferences(units).reader(inch_profile=inch_profile).inch is inch


def test_control_characters_do_not_reach_the_terminal():
    assert printable("a\x1b[2J\rb\nc") == "a?[2J?b\nc"
