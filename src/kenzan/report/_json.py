"""An audit as JSON. Keys are added to, and never renamed or removed."""

import json
from typing import Any

from kenzan import __version__
from kenzan.report._wording import is_erratum
from kenzan.verdicts import Audit, Counterexample, Formula, Judgement, Outcome

_SCHEMA = 1


def audit_json(audit: Audit) -> str:
    document = {
        "schema": _SCHEMA,
        "version": __version__,
        "papers": [
            {
                "paper": paper.name,
                "title": paper.title,
                "citation": paper.citation,
                "counts": audit.counts(paper.name),
            }
            for paper in audit.papers
        ],
        "claims": [_claim(outcome) for outcome in audit.outcomes],
    }
    return json.dumps(document, indent=2)


def _claim(outcome: Outcome) -> dict[str, Any]:
    return {
        "paper": outcome.paper,
        "label": outcome.label,
        **_judgement(outcome.judgement),
        "title": outcome.title,
        "expected": outcome.expected,
        "surprise": outcome.surprise,
        "changes_result": outcome.changes_result if is_erratum(outcome) else None,
        "note": outcome.note,
        "steps": [
            {"text": step.text, **_formula("formula", step.formula)} for step in outcome.steps
        ],
    }


def _judgement(judgement: Judgement) -> dict[str, Any]:
    correction = judgement.correction
    return {
        "title": judgement.title,
        "verdict": judgement.verdict,
        "evidence": judgement.evidence,
        **_formula("printed", judgement.printed),
        **_formula("derived", judgement.derived),
        **_formula("correction", correction.printed if correction else None),
        "correction_verdict": correction and correction.verdict,
        "correction_evidence": correction and correction.evidence,
        "correction_is_suggestion": correction and correction.is_suggestion,
        "counterexample": _counterexample(judgement.counterexample),
        "where": [formula.text for formula in judgement.where],
        "domain": [formula.text for formula in judgement.domain],
        "needs": [formula.text for formula in judgement.needs],
        "provided": [formula.text for formula in judgement.provided],
        "parts": [_judgement(part) for part in judgement.parts],
    }


def _formula(key: str, formula: Formula | None) -> dict[str, str | None]:
    return {
        key: formula.text if formula else None,
        f"{key}_latex": formula.latex if formula else None,
    }


def _counterexample(counterexample: Counterexample | None) -> dict[str, Any] | None:
    if counterexample is None:
        return None
    return {
        "point": dict(counterexample.point),
        "printed": counterexample.printed,
        "derived": counterexample.derived,
        "text": str(counterexample),
    }
