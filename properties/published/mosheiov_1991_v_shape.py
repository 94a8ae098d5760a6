"""1|p = α + βs|ΣC, with one α: some optimum has falling rates, and then rising ones."""

from tdcheck import Instances, Job, RatioClaim, algorithm, schedule_of


@algorithm
def best_v_shape(jobs: list[Job]) -> list[Job]:
    orders: list[list[Job]] = [[]]
    for job in sorted(jobs, key=lambda job: job.beta):
        orders = [grown for order in orders for grown in ([job, *order], [*order, job])]
    return min(orders, key=lambda order: schedule_of(order).total_completion)


def one_alpha(jobs: list[Job]) -> bool:
    return all(job.alpha == 1 for job in jobs)


MODEL = Instances(release_times=1, rates=["1/2", 1, 2], premise=one_alpha)


claim = RatioClaim(
    "v-shape",
    best_v_shape,
    at_most=1,
    objective="total-completion",
    over=MODEL,
    n=3,
    title="1|p = α + βⱼs|ΣC: the best V-shaped order is optimal",
    source="Mosheiov 1991, from memory",
    expected="holds",
)
