"""A shop that is extended as docs/architecture.md says needs no change in an engine."""

from dataclasses import dataclass
from fractions import Fraction

import pytest
from support import refutes, supremum

from tdcheck import Instances, RatioClaim
from tdcheck.findings.problem import problem_of
from tdcheck.local_search.sketch import RoughClock, RoughJob
from tdcheck.model.jobs import FACTORS, TIMES, instance_in
from tdcheck.model.numbers import Exact
from tdcheck.model.objectives import MAKESPAN
from tdcheck.model.shop import Shop, later
from tdcheck.specification.facts import Model


@dataclass(frozen=True)
class Slowed(Shop):
    """Each machine adds its own time to every job."""

    overheads: tuple = (Exact(2), Exact(1), Exact(1))
    machines_are_alike = False

    def _on(self, machine, start, end):
        return end + self.overheads[machine]

    def words(self):
        return [*super().words(), "overheads"]


class InSlowed(Instances):
    @property
    def shops(self):
        return [Slowed(shop.machines) for shop in super().shops]


TWO = InSlowed(machines=2, release_times=1)


def test_an_instance_keeps_all_of_its_shop():
    shop = Slowed(2, overheads=(Exact(5), Exact(7)))
    assert [job.shop for job in instance_in(shop, [(0, 1, 0), (0, 2, 0)]).jobs] == [shop, shop]


def test_jobs_of_no_length_count_where_a_machine_spends_time_on_them():
    worst = supremum("non-idling", 1, 0, over=TWO)
    assert (worst.ratio, worst.witness.instance.jobs[0].alpha) == (2, 0)
    for bound, is_false in (("2", False), ("1999/1000", True)):
        assert refutes(RatioClaim("c", "non-idling", bound, over=TWO), 1, 1) == is_false
    assert not Shop(2, speeds=(Exact(1), Exact(2))).adds_time


def test_the_search_times_rough_jobs_in_floats():
    clock = RoughClock(problem_of("non-idling", 1, 0, "makespan", TWO))
    _, (end,) = clock.times([RoughJob([0.5] * len(TIMES), [Exact(1)] * len(FACTORS))], False)
    assert type(end) is float


def test_a_scope_on_several_numbers_of_machines_says_how_they_differ():
    assert InSlowed(machines=[2, 3]).premises() == ["m ∈ {2, 3} machines", "overheads"]


@pytest.mark.parametrize(("pull", "pays"), [(1, False), (Fraction(1001, 1000), True)])
def test_a_machine_can_make_waiting_pay(pull, pays):
    class WarmingUp(Slowed):
        def _on(self, machine, start, end):
            return end + later(1 - pull * start, Exact(0))

    assert Model(WarmingUp(), MAKESPAN, 2).waiting_never_pays() != pays
