"""What the argument by early and late steps in `theorem.v` asks of one claim."""

from tdcheck.proof.arguments.early_and_late.axiom import late_step, past_a_shorter_job, prompt_end
from tdcheck.proof.coq.script import NOW, SHARED, Export, Script, T
from tdcheck.proof.coq.syntax import maximum, piece
from tdcheck.symbolic import terms


def tactics(script: Script) -> list[str]:
    choice, factor = script.choice, script.number("factor", 1)
    value = terms.value_of(factor.node)
    rho = piece(1 + max(value, 1 / value)) if value else 1 + maximum(factor, piece(1) / factor)
    return script.within(
        rho,
        f"delayed _ _ _ _ _ Both {script.beta} {factor} {rho} _ _ _ _ _",
        SHARED,
        script.show("the_factor", [], [], (rho >= 2) & ((rho - 1) * factor >= 1)),
        script.meet("the_end", [choice.chosen, NOW], prompt_end(choice, factor)),
        script.on_choice("the_early_step", [], past_a_shorter_job(choice, factor)),
        script.on_choice("the_late_step", [T], *late_step(choice, factor, rho, T)),
    )


EXPORT = Export(tactics, ("sums", "counting"), unfolded="level")
