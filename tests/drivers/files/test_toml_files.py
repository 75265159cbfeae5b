"""What a user is told of a mistake in a TOML file."""

from typing import Annotated, Literal

import pytest
from pydantic import Field, model_validator

from drivers.files.toml_files import Grams, Millimetres, Name, Rpm, Section, parse_toml, plain_toml
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.core.quantities import amount
from tests.support.language import escaped, made_up


class Plane(Section):
    name: Name
    radius_mm: Millimetres = 40.0

    @model_validator(mode="after")
    def _fits(self):
        if self.radius_mm > 254:
            raise ValueError(_("The radius is over {most}.", most=amount(254, "mm")))
        return self


class Job(Section):
    rpm: Rpm = 3000.0
    other_speeds_rpm: Annotated[list[Rpm], Field(min_length=2, max_length=3)] | None = None
    mass_g: Grams | None = None
    marks: Annotated[int, Field(ge=12, le=4_000_000)] = 12
    share: Annotated[float, Field(gt=0, lt=1)] = 0.5
    phase: Literal["lag", "lead", "none"] = "lag"
    mains_hz: Literal[50, 60] = 50
    format: Literal[1] = 1
    check: bool = False
    note: Annotated[str, Field(min_length=1)] = "x"
    code: Annotated[str, Field(max_length=2)] = "x"
    upr: Annotated[float, Field(ge=2)] | Literal["none"] = "none"
    planes: list[Plane] = Field(default_factory=list)
    weights: dict[Name, Grams] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_a_mass_to_check(self):
        if self.check and self.mass_g is None:
            raise ValueError(_("A check needs a mass."))
        return self


def refusal(text):
    with pytest.raises(SpindlewiseError) as raised:
        parse_toml(text, Job)
    return raised.value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("planes = [{}]", "planes 1 name is missing."),
        ("rpn = 1", "Unknown key 'rpn'; did you mean 'rpm'?"),
        ("planes = [{nme = 1}]", "planes 1: unknown key 'nme'; did you mean 'name'?"),
        ("planes = [{q = 1}]", "planes 1: unknown key 'q'; the keys here are name, radius_mm."),
        ("rpm = true", "rpm: must be a number, not true."),
        ("rpm = [1]", "rpm: must be a number."),
        ("rpm = 2024-01-02", "rpm: must be a number, not 2024-01-02."),
        ("rpm = 0", "rpm: must be above 0, not 0."),
        ("share = nan", "share: must be a finite number, not nan."),
        ("share = 0", "share: must be above 0, not 0."),
        ("share = 1.5", "share: must be under 1, not 1.5."),
        ("marks = 1.5", "marks: must be a whole number, not 1.5."),
        ("marks = 11", "marks: must be at least 12, not 11."),
        pytest.param("marks = 0x" + "f" * 5000, "marks: must be at most 4000000.", id="huge"),
        ("phase = 'late'", "phase: must be 'lag', 'lead' or 'none', not 'late'."),
        ("mains_hz = 55", "mains_hz: must be 50 or 60, not 55."),
        ("format = 2", "format: must be 1, not 2."),
        ("check = 'yes'", "check: must be true or false, not 'yes'."),
        ("note = 1", "note: must be text in quotes, not 1."),
        ("note = ''", "note: must not be empty."),
        ("upr = 1", "upr: must be at least 2, not 1. upr: must be 'none', not 1."),
        ("planes = 1", "planes: must be a list, not 1."),
        ("planes = [1]", "planes 1: must be a table, not 1."),
        ("weights = 1", "weights: must be a table, not 1."),
        ("weights = {'M6 [short]' = 0}", "weights M6 [short]: must be above 0, not 0."),
        ("other_speeds_rpm = [1]", "other_speeds_rpm: must have at least 2 entries."),
        ("other_speeds_rpm = [1, 2, 3, 4]", "other_speeds_rpm: must have at most 3 entries."),
        ("planes = [{name = ''}]", "planes 1 name: A name must be one line of text."),
        ("check = true", "A check needs a mass."),
        ("mass_g = 'q'", "mass_g: 'q' is not a number. Type one such as 1.5 or 1,5 (in g)."),
    ],
)
def test_a_mistake_is_named_in_the_readers_language(text, cause):
    error = refusal(text)
    assert (error.cause, error.remedy) == (cause, "Mend the file and try again.")
    assert not escaped(made_up().reader().text(error.message), f"{text} name radius_mm lag lead none")


def test_a_rare_mistake_is_named_in_the_librarys_words():
    assert refusal("code = 'abc'").cause.startswith("code: This value is not allowed: String should have at most 2")


def test_a_validators_message_keeps_its_quantities():
    error = refusal("planes = [{name = 'a', radius_mm = 300}]")
    assert list(error.message.quantities()) == [amount(254, "mm")]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("rpm = 12.000", "rpm: '12.000' can be read two ways. Write 12000 or 12, whichever you mean."),
        ("other_speeds_rpm = [900, 1.500]", "other_speeds_rpm 2: '1.500' can be read two ways. Write 1500 or 1.5,"),
        ("[[run]]\n[[run]]\nrpm = 3.000", "run 2 rpm: '3.000' can be read two ways."),
        ("rpm = '12.000'", "rpm: '12.000' can be read two ways."),
    ],
)
def test_a_speed_that_can_be_read_two_ways_is_refused(text, said):
    assert str(refusal(text)).startswith(said)


def test_other_floats_are_read_as_plain_floats():
    text = "rpm = 3000.0\nother_speeds_rpm = [12.5, 1_200.000]\nplanes = [{name = 'a', radius_mm = 12.500}]"
    job = parse_toml(text, Job)
    assert (job.rpm, job.other_speeds_rpm, job.planes[0].radius_mm) == (3000, [12.5, 1200], 12.5)
    assert type(plain_toml(text)["planes"][0]["radius_mm"]) is float
