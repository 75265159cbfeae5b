"""Every guide, in the order in which they are offered."""

from procedures.balancing.four_run_guide import FOUR_RUNS
from procedures.balancing.guide import ALL_PLANES, INDEXED, ONE_PLANE, TWO_PLANES
from procedures.balancing.prisms_guide import PRISMS
from procedures.boring.guide import THREE_BORINGS
from procedures.boring.survey import SURVEY

GUIDES = {
    guide.name: guide
    for guide in (TWO_PLANES, ONE_PLANE, ALL_PLANES, THREE_BORINGS, SURVEY, FOUR_RUNS, INDEXED, PRISMS)
}
