"""The JSON that commands print."""

from collections.abc import Sequence
from typing import Any

from tdcheck.checking.results import Result
from tdcheck.claims.witness import Witness
from tdcheck.files.catalogue import Target
from tdcheck.files.documents import present, witness_document


def _shown(witness: Witness) -> dict[str, Any]:
    """A property's last schedule may be any; then the optimum is given as well."""
    document = witness_document(witness)
    if witness.ratio is not None and (best := witness.against_optimum()).ratio != witness.ratio:
        against = witness_document(best)
        document["optimum"] = against["reference"] | {"ratio": against.get("ratio")}
    return document


def result_document(result: Result) -> dict[str, Any]:
    return {
        "claim": result.claim,
        "verdict": str(result.verdict),
        "scope": result.scope,
    } | present(
        checked_by=result.checked_by and str(result.checked_by),
        witness=result.witness and _shown(result.witness),
        detail=result.detail,
        title=result.title,
        statement=result.statement,
        source=result.source,
        reading=result.reading,
        expected=result.expected,
        repair=result.repair,
        breaks_at=result.breaks_at,
        evidence=[each._asdict() for each in result.evidence],
        tightest=result.tightest and witness_document(result.tightest),
        proof=list(result.proof),
        cross_check=result.cross_check and result.cross_check._asdict(),
        saved=list(map(str, result.saved)),
        parts=list(map(result_document, result.parts)),
    )


def claims_document(targets: Sequence[Target]) -> list[dict[str, Any]]:
    return [
        {"claim": target.id, "statement": target.claim.statement}
        | present(
            alias=target.claim.alias,
            title=target.claim.title,
            source=target.claim.source,
            expected=target.claim.expected,
            steps=[step.id for step in target.steps()],
        )
        for target in targets
    ]
