"""The lessons in the order in which they are taken, and each trainee's best score in them."""

import json
from contextlib import suppress
from dataclasses import dataclass

from assistant.machines.store import DAMAGE
from assistant.record.durable import replace_file
from assistant.record.library import records_folder
from procedures.core.messages import Message, _

PASS_MARK = 70
_FILE = "progress.json"


@dataclass(frozen=True)
class Chapter:
    title: Message
    lessons: tuple[str, ...]
    is_unseen: bool = False
    """Its lessons are dealt at random, since to know which one it is would be to know its answer."""


CHAPTERS = (
    Chapter(_("1. First steps"), ("one-plane", "by-hand", "prisms", "health-check")),
    Chapter(
        _("2. Other meters and rotors"),
        ("no-tach", "two-trials", "grinding-wheel", "drilled-trial", "cross-effect", "seven-runs"),
    ),
    Chapter(
        _("3. Round holes"),
        (
            *("round-already", "soft-tool", "boring-head", "sides-alike", "stiff-tool", "crossed-fixture"),
            *("soft-fixture", "skewed-fixture", "skewed-tool", "skewed-across", "rough-shop"),
        ),
    ),
    Chapter(
        _("4. Find the fault"),
        (
            *("dirty-tach", "loose-fixture", "resonance", "three-lobes", "motor-shaft", "worn-bearing"),
            *("knocking-bearing", "ringing-mounts", "sound-machine"),
        ),
        is_unseen=True,
    ),
)


def _all_scores() -> dict[str, dict[str, int]]:
    with suppress(*DAMAGE, OverflowError):
        stored = json.loads((records_folder() / _FILE).read_bytes())
        return {trainee: {name: int(score) for name, score in scores.items()} for trainee, scores in stored.items()}
    return {}


def best_scores(trainee: str) -> dict[str, int]:
    return _all_scores().get(trainee, {})


def still_to_pass(chapter: Chapter, scores: dict[str, int]) -> list[str]:
    return [name for name in chapter.lessons if scores.get(name, 0) < PASS_MARK]


def note_score(trainee: str, lesson: str, score: int) -> None:
    scores = _all_scores()
    own = scores.setdefault(trainee, {})
    own[lesson] = max(score, own.get(lesson, 0))
    with suppress(OSError):
        records_folder().mkdir(parents=True, exist_ok=True)
    replace_file(records_folder() / _FILE, json.dumps(scores, indent=1).encode())
