"""What the merge by time in `theorem.v` asks of one claim."""

from tdcheck.proof.arguments.merge.axiom import LIMIT, WHOLE_STEPS, waiting_job
from tdcheck.proof.coq.lemmas import certified
from tdcheck.proof.coq.script import SHARED, Export, Script
from tdcheck.proof.coq.syntax import NotExportable

_LONGEST_TAIL = 12


def tactics(script: Script) -> list[str]:
    choice, head = script.choice, "_ _ _ _ _ Both beta _ _ _"
    common = [script.show("the_rate", [], [], script.beta > 0), SHARED]
    soonest = choice.rival.completion(0)
    common.append(script.on_choice("the_choice", [], waiting_job(choice, soonest)))
    ratios = {"merge_e": "e", "merge_power": LIMIT, "merge_sharp": WHOLE_STEPS}
    for theorem, ratio in ratios.items():
        try:
            return script.within(script.ratio(ratio), f"{theorem} {head}", *common)
        except NotExportable:
            continue
    return _short_tails(script, head, common)


def _short_tails(script: Script, head: str, common: list[str]) -> list[str]:
    """Where the premise keeps β from 0, or n small, each length of the tail is a lemma."""
    beta, rho, n = script.beta, script.statement.bound, script.statement.values["n"]
    for longest in range(1, _LONGEST_TAIL + 1):
        few = (rho >= 1) & ((beta * longest >= 1) | (n <= longest))
        if certified([script.statement.range], few)[0]:
            break
    else:
        raise NotExportable("no sum of hypotheses puts the bound above (1 + β)^(1/β)")
    numerals = "rewrite ?(INR_IZR_INZ (S _)); cbv [Z.of_nat Pos.of_succ_nat Pos.succ]"
    tails = []
    for length in range(1, longest + 1):
        u, power = beta * length, (1 + beta) ** length
        covered = (u + power - 1 <= rho * u) | (power <= rho * u)
        shown = script.show(f"the_tail_of_{length}", [], [n >= length, u < 1 + beta], covered)
        tails.append(f"apply Forall_cons; [unfold covers; {numerals}; {shown} |]")
    return script.within(
        rho,
        f"merge_short {head} {longest} _ _ _",
        *common,
        f"{numerals}; {script.show('the_longest_tail', [], [], few)}",
        ";\n    ".join(["cbv [seq]", *tails, "apply Forall_nil"]),
    )


EXPORT = Export(tactics, ("sums", "counting"))
