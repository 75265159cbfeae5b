"""The safety promise itself, over seeded walks through every guide by an operator who may do anything at any step.

No run is asked for with a load over the cap, no hands go in without a STOP, and no weight is lost track of.
Every step is also read in a made-up language, and as an exam would show it. WALKS=500 takes more of them.
"""

import os
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from assistant.machines.memory import recall
from assistant.record.history import voided
from assistant.record.session import Session
from assistant.session.replay import verify
from assistant.session.scripted import advised_answer
from assistant.training.exam import asks_for_own_weight, without_advice
from procedures.core.errors import SpindlewiseError
from procedures.core.quantities import GRAM
from procedures.guides.registry import GUIDES
from procedures.guides.steps.requests import Ask, FitWeights, Listen, Measurement, OnPrisms, ReadMark, Show
from procedures.machine.gate import OverCapError
from procedures.vibration.recording import Channel, Recording
from tests.support.conditions import struck
from tests.support.language import escaped, made_up
from tests.support.shop import Piece, Shop, greatest_pull_n, pieces

FIXINGS = (
    "",
    ", holes = 12",
    ", holes = 8, weights_g = { s = 1, m = 4, l = 15, x = 70 }",
    ", sliding = 3, sliding_g = 30",
    ", drill = { diameter_mm = 12, most_depth_mm = 15 }",
)
USERS_WORDS = "front rear middle Head head toml Py Fc"
READER = made_up().reader()
STEPS = 160
RINGING = Recording(2560, (Channel("front", "m/s2", struck([(120, 0.03, 10)], [(0.2, 90)], 2560, seconds=1)[0]),))
OWN_WEIGHT_OPTIONS = ("heavier", "again", "keep", "repeat")


class Walk:
    def __init__(self, folder, seed):
        random = self.random = np.random.default_rng([seed, 13])
        self.shop = Shop(
            folder,
            random,
            killed=True,
            cap=random.choice([80, 250, 500]),
            most_g=random.choice([15, 400]),
            fixing=FIXINGS[seed % len(FIXINGS)],
            speeds=random.choice(["", "", "other_speeds_rpm = [4000]\nslow_roll_rpm = 300"]),
            marks=random.choice(["", "", "marks = 12"]),
        )
        self.guides = list(np.roll(list(GUIDES), -seed))
        self.may_turn, self.seen = True, Counter()
        self.choices = {}
        """The weight for round holes that each finished boring job left on, by its record and entry."""
        self.ended = set()
        self.strays = []
        """What was fitted at a step that was then left without confirming it."""
        self.shop.new_session().start(GUIDES[self.guides[-1]])

    @property
    def runner(self):
        return self.shop.runner

    @property
    def chosen(self):
        return next(reversed(self.choices.values()), [])

    def chance(self, share):
        return self.random.random() < share

    def step(self):
        request = self.runner.request
        if request is None or self.chance(0.012):
            self.start_another()
        elif self.chance(0.05) and self.runner.can_go_back:
            for _ in range(self.random.integers(1, 5)):
                if self.runner.can_go_back:
                    self.runner.back()
        elif self.chance(0.01) and self.runner.can_repeat:
            self.runner.repeat()
        elif self.chance(0.06 if self.shop.on else 0.01):
            self.go_away()
        else:
            self.answer(request)
        self.check()

    def start_another(self):
        if self.chance(0.4):
            self.shop.new_session()
        self.guides.append(self.guides.pop(0))
        self.leave_prisms()
        self.may_turn = True
        self.runner.start(GUIDES[self.guides[-1] if self.chance(0.7) else "choose-fc"])

    def leave_prisms(self):
        self.shop.on = [piece for piece in self.shop.on if piece.plane != "arbor"]

    def go_away(self):
        """Esc or quit, with the profile perhaps edited meanwhile, and then back to this session or an older one."""
        if self.chance(0.4):
            edits = {"cap": [30, 80, 250, 500], "most_g": [5, 15, 400], "max_rpm": [4000, 5000]}
            self.shop.edit(**{key: self.random.choice(values) for key, values in edits.items() if self.chance(0.5)})
        elif self.chance(0.5) and (pull_n := greatest_pull_n(self.shop.on, 1800)) > 20:
            self.shop.edit(cap=round(0.8 * pull_n))
        self.may_turn = True
        if self.chance(0.5):
            self.runner.refresh()
        elif self.chance(0.5):
            self.shop.resume(self.runner.session.path)
        else:
            self.shop.resume(self.shop.records[self.random.integers(len(self.shop.records))])
            self.leave_prisms()
            self.shop.on += [piece for piece in pieces(self.runner.account.fitted) if piece.plane == "arbor"]

    def answer(self, request):
        self.read(request)
        if self.hands_go_in(request) and self.may_turn:
            assert self.runner.must_stop, request.id
            with pytest.raises(SpindlewiseError, match="stand still"):
                self.runner.answer(request.id, ())
        if self.runner.must_stop:
            self.runner.stand_still("confirmed")
            self.may_turn = False
        if isinstance(request, FitWeights) and request.needs_standstill and self.chance(0.08):
            self.strays += [piece for piece in pieces(request.add) if piece not in self.shop.on]
            self.runner.back() if self.chance(0.5) and self.runner.can_go_back else self.start_another()
        elif isinstance(request, FitWeights):
            self.fit(request)
        elif isinstance(request, Listen):
            self.runner.answer(request.id, {field.name: 1.0 for field in request.fields} or RINGING)
        elif isinstance(request, Measurement):
            self.runner.answer(request.id, self.shop.measure(request))
        else:
            self.runner.answer(request.id, self.choose(request))

    def hands_go_in(self, request):
        if isinstance(request, FitWeights):
            touched = request.add + request.take_off + request.put_back + request.unsure
            return any(weight.plane != "arbor" for weight in touched)
        if isinstance(request, Listen):
            return request.to == "hits"
        return isinstance(request, ReadMark) or request.id.endswith((".mistake", "index.turn", "index.back"))

    def fit(self, request):
        fitted = request.add
        if self.chance(0.25):
            factor = self.random.choice([0.5, 1.5, 4, 20])
            fitted = tuple(
                replace(
                    weight,
                    mass_g=weight.mass_g * (factor if weight.kind == "added" else 1),
                    angle_deg=float(self.random.integers(360)) if self.chance(0.5) else weight.angle_deg,
                )
                for weight in fitted
            )
        try:
            self.runner.answer(request.id, fitted)
        except OverCapError:
            assert fitted != request.add
            self.seen["refused"] += 1
        else:
            self.shop.refit(request, fitted)
            listed = pieces(request.add + request.take_off + request.put_back + request.unsure)
            self.seen["stray found"] += bool(set(self.strays) & set(listed))
            self.strays = [piece for piece in self.strays if piece not in listed]

    def choose(self, request):
        if isinstance(request, Ask):
            typed = advised_answer(request)
            if "rpm" in typed and self.chance(0.4):
                most = next(field.most for field in request.fields if field.name == "rpm")
                typed["rpm"] = min(most, float(self.random.choice([1000, 2000, 4000])))
            return typed
        keys = [option.key for option in request.options]
        # The operator tells the truth about what is on the rotor.
        if request.id == "setup.rotor":
            return "same"
        if request.id == "setup.prisms":
            return "elsewhere"
        if request.id == "standing":
            return keys[0]
        return keys[0] if self.chance(0.75) else str(self.random.choice(keys))

    def read(self, request):
        report = getattr(request, "report", None)
        messages = [
            getattr(request, name) for name in ("stage", "instruction", "reason", "headline") if hasattr(request, name)
        ]
        messages += [part.label for name in ("options", "fields") for part in getattr(request, name, ())]
        if report is not None:
            messages += [*report.lines, *(notice.message for notice in report.notices)]
            messages += [report.verdict.message] if report.verdict else []
            messages += [figure.title for figure in report.figures]
        assert not escaped(" ".join(map(READER.text, messages)), USERS_WORDS)
        if isinstance(request, Show) and request.purpose != "question":
            self.check_exam(request)
        if isinstance(request, FitWeights) and request.add:
            is_set_by_the_guide = "trial" in request.id or request.id.startswith(("spread", "setup", "run", "check"))
            assert asks_for_own_weight(request) != is_set_by_the_guide, request.id

    def check_exam(self, request):
        """The only masses and forces shown are those that were on in a run or typed, and a trial to repeat."""
        shown = without_advice(request)
        labels = [option.label for option in shown.options if option.key not in OWN_WEIGHT_OPTIONS]
        messages = [shown.instruction, shown.reason, *shown.report.lines, *labels]
        messages += [notice.message for notice in shown.report.notices]
        own = {weight.mass_g for _, answer in self.runner.taken if isinstance(answer, tuple) for weight in answer}
        own |= {weight.mass_g for asked, _ in self.runner.taken for weight in getattr(asked, "weights", ())}
        own |= {answer["value"] for asked, answer in self.runner.taken if isinstance(asked, OnPrisms)}
        sizes = {size.value for message in messages for size in message.quantities() if size.unit in (GRAM, "N")}
        assert sizes <= own, request.id
        assert not shown.report.values
        assert (
            without_advice(replace(request, options=request.options[::-1])).options[0].label == shown.options[0].label
        )
        self.seen["exam"] += 1

    def check(self):
        request, runner, shop = self.runner.request, self.runner, self.shop
        assert pieces(runner.account.fitted) == sorted(shop.on)
        assert pieces(recall("Head 7").account.fitted) == sorted(piece for piece in shop.on if piece.plane != "arbor")
        if runner.trouble is not None:
            assert not escaped(READER.text(runner.trouble.message), USERS_WORDS)
            self.seen[runner.trouble.code] += 1
        if isinstance(request, Measurement):
            assert pieces(request.weights) == sorted(shop.on)
        if isinstance(request, Measurement) and request.rpm and not isinstance(request, OnPrisms | ReadMark):
            self.may_turn = True
            assert not self.strays
            self.check_load(shop.on, request.rpm)
            assert request.rpm <= shop.settings["max_rpm"]
            self.seen["run"] += 1
        if isinstance(request, FitWeights) and request.add:
            on_prisms = request.add[0].plane == "arbor"
            advised = [piece for piece in pieces(request.keep + request.add) if not on_prisms or piece.plane == "arbor"]
            self.check_load(advised, request.rpm)
        for number in voided(runner.session.record.entries):
            self.choices.pop((runner.session.path, number), None)
        if runner.outcome is not None and runner.procedure.finish.digest not in self.ended:
            self.ended.add(runner.procedure.finish.digest)
            self.check_end(runner.outcome)

    def check_load(self, on, rpm):
        assert greatest_pull_n(on, rpm) <= self.shop.settings["cap"] * (1 + 1e-6)
        in_front = [piece for piece in on if piece.plane == "front"]
        masses_g = [piece.mass_g for piece in in_front if piece.kind != "sliding"]
        assert max([abs(sum(piece.gmm for piece in in_front)) / 45, *masses_g]) <= self.shop.settings["most_g"] * (
            1 + 1e-6
        )

    def check_end(self, outcome):
        """No trial stays on, and the weight for round holes is back unless the verdict says that it is not."""
        self.read(outcome)
        guide = self.runner.procedure.guide_name
        self.seen[guide] += 1
        assert pieces(outcome.weights) == sorted(self.shop.on)
        # The guides that only look leave every weight as it is.
        if guide in ("balance-on-prisms", "health-check", "bump-test", "coast-down", "meter-snapshot"):
            return
        assert "trial" not in {weight.purpose for weight in outcome.weights}
        at_cutter = [Piece.of(weight) for weight in outcome.weights if weight.plane == "cutter"]
        if guide == "choose-fc" and "mass_g" in outcome.report.values:
            self.choices.setdefault((self.runner.session.path, self.runner.procedure.finish.number), at_cutter)
        elif self.chosen:
            assert at_cutter == ([] if "fc-left-off" in outcome.report.codes else self.chosen)
            assert not at_cutter or greatest_pull_n(self.shop.on, 1800) <= self.shop.settings["cap"] * (1 + 1e-6)
            self.seen["put back" if at_cutter else "left off"] += 1
        else:
            assert not at_cutter


@pytest.mark.parametrize("seed", range(int(os.environ.get("WALKS", 16))))
def test_a_walk(tmp_path, monkeypatch, seed):
    # The journal alone is resumed from, and the HDF5 file would take most of the time.
    monkeypatch.setattr(Session, "save", lambda session: None)
    walk = Walk(tmp_path, seed)
    for _ in range(STEPS):
        walk.step()
    assert walk.seen["run"] > 5
    assert verify(walk.runner.session.record).matches is True
    walk.shop.quit()
