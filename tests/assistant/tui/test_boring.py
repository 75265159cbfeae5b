"""A boring job at the keyboard, with a bore gauge and a roughness tester."""

from tests.support.jobs import example_profile
from tests.support.screens import running_at


async def test_diameters_and_roughness_are_typed_as_they_are_read():
    profile = example_profile(a=("py_n = 50", "py_n = 50\nra_limit_um = 0.63"))
    async with running_at("setup.parts", "choose-fc", profile) as keys:
        assert ("one batch" in keys.text, "mark, 0°" in keys.text, "▲ tip" in keys.text) == (True, True, True)
        await keys.choose("30.004 mm")
        assert "against rotation" in " ".join(line[:44].strip() for line in keys.text.splitlines())
        await keys.fill("30.004", "30.000", "30.000", "30.004", "0.8")
        assert "Oval 2.83 µm, long axis at 158°" in keys.text
        assert "Hole 1 is too rough" in keys.text


async def test_the_form_for_a_testers_figures_says_to_halve_diameters():
    async with running_at("boring1.trace", "choose-fc", example_profile()) as keys:
        assert "Roundness is radial: halve" in keys.text
