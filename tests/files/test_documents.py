from dataclasses import replace
from fractions import Fraction

from tdcheck import Instance, Job, builtin, not_before, schedule_of
from tdcheck.claims.witness import Witness
from tdcheck.files.documents import parse_json, readable_json, witness_document, witness_from


def reopened(witness):
    return witness_from(parse_json(readable_json(witness_document(witness))))


def test_weights_and_deliveries_are_stored_where_they_are_not_the_default():
    instance = Instance([Job(0, 8, 6, weight=Fraction(1, 3)), Job(7, 1, 6, delivery=5)])
    witness = Witness(instance, (builtin("ectf")(instance),))
    assert witness_document(witness)["jobs"] == [
        {"release": "0", "alpha": "8", "weight": "1/3"},
        {"release": "7", "alpha": "1", "delivery": "5"},
    ]
    jobs = reopened(witness).instance.jobs
    assert [(job.weight, job.delivery) for job in jobs] == [(Fraction(1, 3), 0), (1, 5)]


def test_a_witness_opens_however_long_its_numbers():
    long = Fraction(10**6000 + 1, 3)
    job = Job(long, 1 / long, 10**3000)
    instance = Instance([job, replace(job, release=0)])
    late = schedule_of(not_before(each, 2 * long) for each in instance.jobs)
    again = reopened(Witness(instance, (late,)))
    assert again.instance == instance
    assert again.schedules[0].starts == late.starts
