"""Every guide, in the order in which they are offered."""

from procedures.guides.balancing.on_prisms import PRISMS
from procedures.guides.balancing.with_phase import ALL_PLANES, INDEXED, ONE_PLANE, TWO_PLANES
from procedures.guides.balancing.without_phase import FOUR_RUNS, SEVEN_RUNS, TWO_TRIALS
from procedures.guides.boring.choose_fc import THREE_BORINGS
from procedures.guides.boring.survey import SURVEY
from procedures.guides.condition.health import BUMPS, COASTING, HEALTH, SNAPSHOT

_IN_ORDER = (
    *(TWO_PLANES, ONE_PLANE, ALL_PLANES, THREE_BORINGS, SURVEY, FOUR_RUNS, TWO_TRIALS, SEVEN_RUNS, INDEXED, PRISMS),
    *(HEALTH, BUMPS, COASTING, SNAPSHOT),
)
GUIDES = {guide.name: guide for guide in _IN_ORDER}
