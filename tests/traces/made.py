"""The area and the grid for the small traces of tests/support/readers/made.py."""

from semiopp import Parameters
from tests.support.readers.made import CELL

FOUR_BY_FOUR = Parameters(box=(0, 0, 4 * CELL, 4 * CELL), grid=4, engine="fastmob")
