"""What the exchange in `theorem.v` asks of one claim."""

from operator import add

from tdcheck.proof.arguments.exchange.axiom import last_cost, later_start, swap_of
from tdcheck.proof.coq.model import CoqJob
from tdcheck.proof.coq.script import NOW, Export, Script, T
from tdcheck.proof.coq.syntax import CoqTerm, NotExportable, maximum, piece, variable
from tdcheck.proof.kernel.setting import Demand

_JOINS = {"second": last_cost, "Rplus": add, "Rmax": maximum}


def tactics(script: Script) -> list[str]:
    statement, model, choice = script.statement, script.statement.model, script.choice
    if statement.rule.holds_back:
        raise NotExportable("the Coq library's exchange is for rules that do not wait on purpose")
    last = model.cost == "makespan"
    join = "second" if last else model.join
    charge = "(fun _ stop => stop)" if model.objective.total else "charge"

    def run(job: CoqJob, start: CoqTerm) -> tuple[CoqTerm, CoqTerm]:
        end = model.finish(job, start)
        return end, model.charge(job, end)

    def run_next(job: CoqJob, free: CoqTerm) -> tuple[CoqTerm, CoqTerm]:
        return run(job, job.start(free))

    enough, job, s = script.enough(piece(1)), choice.chosen, variable("s")
    swap = swap_of(choice, T, [run_next, run_next], _JOINS[join])
    end, cost = run(job, s)
    rises = [Demand("the signs", [], [s <= end, cost >= 0]), *later_start(job, s, T, run)]
    head = f"exchange _ key {join} {charge} (fun t => {'t' if last else '0'}) _ _ _ _"
    return [
        *script.opening(),
        f"unshelve epose proof ({head} _ _ _ Jobs Own Run Ref Feasible) as Best.",
        "- clear; joining.",
        "- clear; intros; lra.",
        f"- {script.meet('the_law', [job, s, T], *rises)}.",
        f"- {script.on_choice('the_swap', [T], swap.never_hurts([choice.preferred, NOW <= T]))}.",
        f"- rewrite !{'as_makespan' if last else 'as_fold'} in Best.",
        f"  apply (weaker _ _ 1); [apply Best | apply Best | {enough}].",
    ]


EXPORT = Export(tactics, unfolded="next second")
