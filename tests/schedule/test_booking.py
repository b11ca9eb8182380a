import random

import numpy as np

from calp_gui import solve
from calp_gui.schedule.checker import first_fault
from calp_gui.schedule.timely.booking import Booker
from tests.support import random_instance


def test_whatever_is_booked_passes_the_checker():
    """Also where a step that waited for its input runs over into the next period."""
    booked_at_all = 0
    for seed in range(30):
        instance, rng = random_instance(seed, nodes=5, extra_links=4), random.Random(seed)
        if not (answer := solve(instance)).embeddings:
            continue
        booker = Booker(instance, answer.embeddings, seed)
        for _ in range(40):
            chosen = np.array(rng.choices(range(len(answer.embeddings)), k=rng.randint(1, 5)))
            period = booker.work[chosen].sum(axis=0).max() * rng.uniform(1, 1.3)
            if booked := booker.book(chosen, period, np.inf):
                assert first_fault(instance, booker.schedule(booked)) is None
                booked_at_all += 1
    assert booked_at_all > 200
