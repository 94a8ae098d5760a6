"""What the argument by loads in `theorem.v` asks of one claim."""

from tdcheck.proof.arguments.common import never_idles
from tdcheck.proof.coq import syntax
from tdcheck.proof.coq.script import NOW, Export, Script, T
from tdcheck.proof.coq.syntax import NotExportable, every, maximum, piece, relation, variable


def tactics(script: Script) -> list[str]:
    statement, model, j = script.statement, script.statement.model, script.job("j")
    if model.join != "Rmax":
        raise NotExportable("the argument by loads is for the largest of the jobs' costs")
    m, rho, best = statement.values["m"], statement.bound, variable("best")
    size, end = model.finish(j, piece(0)), model.finish(j, T)
    fixed = [
        relation(end, "==", T + size),
        size >= 0,
        j.release >= 0,
        T + size <= model.charge(j, end),
    ]
    waited = m * maximum(NOW - j.release, piece(0)) + syntax.minimum(NOW, j.release) + size
    known = [NOW >= 0, waited <= m * best, j.release <= T, model.charge(j, end) <= best]
    within = model.charge(j, model.finish(j, statement.begins(j, NOW))) <= rho * best
    head = f"loads _ key begins charge machines {script.instance(rho)} _ _ _ _ _ _ _ _"
    return [
        *script.opening("Valid & Run"),
        f"refine ({head} Jobs Own Valid Run Ref Feasible).",
        f"- {script.show('the_count', [], [], (m >= 1) & (rho >= 0))}.",
        f"- {script.show('the_law', [j, T], [j.release <= T], every(fixed))}.",
        "- reflexivity.",
        f"- {script.on_choice('the_choice', [], never_idles(script.choice))}.",
        f"- {script.show('the_end', [j, NOW, T, best], known, within)}.",
    ]


EXPORT = Export(tactics, ("sums",), unfolded="beyond", on_machines=True)
