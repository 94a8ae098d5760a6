"""The introduction's remark on the two objectives when processing times are fixed."""

from tdcheck import RatioClaim

claim = RatioClaim(
    "remark-fixed-times",
    "optimal-makespan",
    at_most=2,
    when="beta == 0",
    objective="total-completion",
    title="With β = 0, a makespan-optimal schedule is 2-approximate for total completion time",
    source="Section 1, l.237",
    reading="Read as speaking of every makespan-optimal schedule.",
    expected="refuted",
    repair=RatioClaim(
        "remark-fixed-times-converse",
        "optimal-total-completion",
        at_most=2,
        when="beta == 0",
        title="With β = 0, a schedule optimal for total completion is 2-approximate for makespan",
        expected="proved",
    ),
)
