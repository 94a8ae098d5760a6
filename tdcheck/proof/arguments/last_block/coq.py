"""What the last busy block in `theorem.v` asks of one claim."""

from tdcheck.proof.arguments.common import never_idles
from tdcheck.proof.arguments.last_block.axiom import RATIO
from tdcheck.proof.coq.script import SHARED, Export, Script
from tdcheck.proof.coq.syntax import NotExportable


def tactics(script: Script) -> list[str]:
    if script.statement.cost != "makespan":
        raise NotExportable("the last busy block bounds the makespan alone")
    return script.at_most(
        script.ratio(RATIO),
        "last_block _ _ _ _ _ Both beta _ _ _",
        SHARED,
        script.on_choice("the_choice", [], never_idles(script.choice)),
        script.show("the_count", [], [], script.statement.values["n"] >= 1),
    )


EXPORT = Export(tactics, ("sums", "counting"))
