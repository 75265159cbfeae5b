"""Every guide, by the name under which it is recorded."""

from procedures.balancing.guide import ONE_PLANE, TWO_PLANES
from procedures.boring.guide import THREE_BORINGS
from procedures.boring.survey import SURVEY

GUIDES = {guide.name: guide for guide in (TWO_PLANES, ONE_PLANE, THREE_BORINGS, SURVEY)}
