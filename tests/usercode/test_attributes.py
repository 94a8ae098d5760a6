"""A value that code reads must vary, or a claim would be proved for weights of 1 alone."""

from dataclasses import asdict
from operator import attrgetter

import pytest

from tdcheck import Job, RatioClaim, priority_rule

FIELD, WEIGHT_OF = "weight", attrgetter("weight")


def by_setting(job, now):
    return getattr(job, FIELD)


def by_fields(job, now):
    return tuple(getattr(job, field) for field in ("alpha", "weight"))


def by_getter(job, now):
    return WEIGHT_OF(job)


def by_pattern(job, now):
    match job:
        case Job(weight=found):
            return found


def as_self(self, now):
    return self.weight


@pytest.mark.parametrize("key", [by_setting, by_fields, by_getter, by_pattern, as_self])
def test_weights_vary_however_they_are_read(key):
    assert RatioClaim("c", priority_rule(key), 2).premises() == ["any weights"]


def test_all_fields_vary_for_code_that_takes_them_all():
    rule = priority_rule(lambda job, now: asdict(job)["weight"])
    assert RatioClaim("c", rule, 2).premises() == ["any weights", "any delivery times"]


def test_other_fields_that_are_read_by_name_leave_them_alone():
    rule = priority_rule(lambda job, now: [getattr(job, field) for field in ("alpha", "release")])
    assert RatioClaim("c", rule, 2).premises() == []
