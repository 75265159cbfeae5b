"""The open step as the operator gets it: its page, and the control that answers it."""

from dataclasses import replace
from typing import Literal

from textual.widget import Widget

from assistant.session.runner import Runner
from assistant.training.exam import asks_for_own_weight, readings_of, without_advice
from assistant.tui.steps.fields import fields_for
from assistant.tui.steps.pages import page_for, standstill_page
from assistant.tui.steps.standstill import standstill_options
from assistant.tui.widgets.choices import Choices
from assistant.tui.widgets.form import Form, entry_for
from assistant.tui.widgets.inches import METRIC
from assistant.tui.widgets.page import Page
from assistant.tui.widgets.path_field import PathField
from assistant.tui.widgets.text import plain
from assistant.tui.workplace import Workplace
from procedures.guides.steps.requests import (
    Ask,
    FitWeights,
    Measurement,
    MeasureVibration,
    Option,
    ReadMark,
    Show,
    TraceHole,
    needs_standstill,
)

Way = Literal["usual", "file", "keyboard"]


class Step:
    """Read from the runner at one moment, so that the screen never looks at a record that is being written."""

    def __init__(self, workplace: Workplace, runner: Runner, *, standing_still: bool) -> None:
        self.workplace, self.request, self.take = workplace, runner.request, runner.take
        self.can_go_back, self.can_repeat = runner.can_go_back, runner.can_repeat
        self.must_stop = needs_standstill(self.request) and not standing_still
        self._own_weight = workplace.in_exam and asks_for_own_weight(self.request)
        earlier = runner.procedure.answers if runner.procedure else []
        self.visited = {each.body["request"].stage for each in earlier}
        self._shown = without_advice(self.request, earlier) if self.request and workplace.in_exam else self.request
        if self.request is not None and self.must_stop:
            self.page = standstill_page(self.request.stage, by_tach=workplace.bench.has_tach)
        elif shown := self._shown or runner.outcome:
            self.page = page_for(shown, hide_weights=self._own_weight)
            if self._own_weight:
                self.page = replace(self.page, lines=(*self.page.lines, *map(plain, readings_of(earlier))))
        else:
            self.page = Page("", "This job cannot go on.")

    @property
    def instruments(self) -> list[str]:
        return self.workplace.bench.instruments_for(self.request) if isinstance(self.request, Measurement) else []

    def allows(self, way: Way) -> bool:
        if way == "file":
            return isinstance(self.request, MeasureVibration | TraceHole) and self.workplace.bench.simulator is None
        return bool(fields_for(self.request)) and not self.must_stop

    def control(self, way: Way, folder: str, *, failed: bool) -> Widget:
        request, bench, units = self._shown, self.workplace.bench, self.workplace.units
        if self.must_stop:
            return Choices(standstill_options(self.workplace, failed=failed))
        if isinstance(request, Measurement) and way == "usual" and bench.starts_marks(request):
            return Choices([Option("go", "Enter: The part is at its first mark; begin")])
        source = bench.usual_source(request) if isinstance(request, Measurement) and way == "usual" else way
        if source == "keyboard" or isinstance(request, Ask) or self._own_weight:
            # A meter is read in the unit that the profile names.
            units = METRIC if isinstance(request, MeasureVibration) else units
            return Form([entry_for(field, units) for field in fields_for(request, own_weight=self._own_weight)])
        if source == "file":
            return PathField("File", folder)
        if isinstance(request, Show):
            return Choices([replace(each, label=units.words(each.label)) for each in request.options])
        return Choices([Option("go", f"Enter: {self._deed(failed=failed)}")])

    def _deed(self, *, failed: bool) -> str:
        request, roundness = self.request, self.workplace.bench.profile.file.roundness
        if isinstance(request, FitWeights):
            return "Done as listed, and tight" + (" (for another weight, press F5)" if request.add else "")
        deed = "Measure" if isinstance(request, Measurement) else "Back to the jobs"
        if failed:
            deed = "Connect and measure again"
        elif isinstance(request, ReadMark):
            deed = "Read the gauge (or press its own button)"
        if isinstance(request, TraceHole) and roundness.turn_s and not roundness.probe:
            deed += ", just as the part's mark passes the probe"
        return deed
