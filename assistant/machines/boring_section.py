"""The [boring] table of a profile, which is also the head of an `fc` job."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from drivers.files.toml_files import Microns, Millimetres, Newtons, Positive, Rpm, Section, Unbalance, measured
from procedures.boring.permissible import HEAD_LIMITS_UM, k_r_from_vibration
from procedures.core.messages import _, joined
from procedures.core.quantities import amount
from procedures.machine.settings import USUAL_SCATTER, USUAL_SEATING_DEG, BoringSettings, Cut, WeightPlane
from procedures.machine.weights import plane_name
from procedures.roundness.choices import Reference

Cutoff = Annotated[float, Field(ge=2)] | Literal["none"]
_Exponent = Annotated[float, Field(ge=-3, le=3)]


class CutSection(Section):
    depth_mm: Millimetres
    feed_mm: Millimetres
    diameter_mm: Millimetres
    coefficient: Positive
    x: _Exponent
    y: _Exponent
    n: _Exponent = 0.0


class BoringSection(Section):
    rpm: Rpm
    py_n: Newtons | None = None
    pz_n: Annotated[float, Field(ge=0, le=1e9), measured("force", "N")] | None = None
    scatter: Annotated[float, Field(ge=0, le=0.5), measured(None)] = USUAL_SCATTER
    seating_deg: Annotated[float, Field(ge=0, le=30), measured("angle", "deg")] = USUAL_SEATING_DEG
    ra_limit_um: Microns | None = None
    cut: CutSection | None = None
    limit_um: Microns | None = None
    head: str | None = None
    weight_radius_mm: Millimetres
    weight_plane: WeightPlane = "cutter"
    other_radii_mm: dict[WeightPlane, Millimetres] = Field(default_factory=dict)
    bar_length_mm: Millimetres | None = None
    k_r: Annotated[float, Field(gt=0, le=1)] | None = None
    vibration_um: Microns | None = None
    unbalance_gmm: Unbalance | None = None
    compliance_um_n: Positive | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.head is not None and self.head.upper() not in HEAD_LIMITS_UM:
            raise ValueError(
                _("head must be one of {heads}, not '{head}'.", heads=joined(HEAD_LIMITS_UM), head=self.head)
            )
        if (self.limit_um is None) == (self.head is None):
            raise ValueError(_("Give either limit_um or head."))
        if (self.py_n is None) == (self.cut is None):
            raise ValueError(_("Give either py_n, or a cut to estimate it from."))
        if self.k_r is not None and self.vibration_um is not None:
            raise ValueError(_("Give k_r or vibration_um, not both."))
        for plane in (self.weight_plane, *self.other_radii_mm):
            if plane != "cutter" and self.bar_length_mm is None:
                raise ValueError(_("A weight on the {plane} needs bar_length_mm.", plane=plane_name(plane)))
        if not 0.1 <= (py_n := self.settings("none", "lsc").py_n) <= 1e5 and self.cut:
            raise ValueError(
                _("The cut gives a Py of {force:.3g}; check its coefficient and exponents.", force=amount(py_n, "N"))
            )
        return self

    @property
    def limit(self) -> float:
        return self.limit_um or HEAD_LIMITS_UM[str(self.head).upper()]

    def settings(self, upr: Cutoff, reference: Reference) -> BoringSettings:
        cut = Cut(**self.cut.model_dump()) if self.cut else None
        return BoringSettings(
            rpm=self.rpm,
            py_n=cut.py_n(self.rpm) if cut else self.py_n or 0.0,
            limit_um=self.limit,
            weight_radius_mm=self.weight_radius_mm,
            weight_plane=self.weight_plane,
            bar_length_mm=self.bar_length_mm or 0.0,
            upr=None if upr == "none" else upr,
            reference=reference,
            other_places=tuple(self.other_radii_mm.items()),
            cut=cut,
            head=self.head and self.head.upper(),
            k_r=self.k_r or (self.vibration_um and k_r_from_vibration(self.vibration_um)),
            unbalance_gmm=self.unbalance_gmm,
            compliance_um_n=self.compliance_um_n,
            pz_n=self.pz_n,
            scatter=self.scatter,
            seating_deg=self.seating_deg,
            ra_limit_um=self.ra_limit_um,
        )
