"""The panel fit to `cav`: seven transitions, with exact times of death."""

import actsc454 as ac

from .peers import against_r
from .timing import timed

TRANSITIONS = [(1, 2), (1, 4), (2, 1), (2, 3), (2, 4), (3, 2), (3, 4)]


def run():
    cav = ac.datasets.load("cav")[["id", "years", "state"]]
    seconds, fit = timed(lambda: ac.fit_panel(cav, "id", "years", "state", TRANSITIONS, exact=[4]))
    yield against_r("Panel fit, cav", seconds, "panel", cav, 3, fit.log_likelihood)
