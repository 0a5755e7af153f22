"""Time can be held back for the work that follows a step or a search."""

from threading import Event

import pytest

from cli.process import clock
from cli.process.allowance import Allowance, Overdue


def test_a_reserve_that_takes_all_the_time_left_skips_the_step():
    allowance, started = Allowance(clock.elapsed() + 1000, Event()), []
    with pytest.raises(Overdue):
        allowance.run(lambda: started.append("late"), grace=True, reserve=2000)
    allowance.run(lambda: started.append("in time"), reserve=500)
    assert started == ["in time"]
