"""Assessments: a fleet in one table, or a cable in full."""

from ...pipelines.common import Json
from ..output import facts, say, table
from . import wording

_MEANING = {
    "ok": "the target holds to the end of service",
    "below-target": "the target does not hold to the end of service",
    "model-contradicted": "more wires broke than the model can explain",
    "limit-reached": "the known breaks have reached the limit",
}


def verdicts(results: list[Json]) -> None:
    several = len({one["method"] for one in results}) > 1
    table(
        ["cable", "id", "verdict", "β", "target", "safe until", "next inspection"],
        [
            [
                f"{one['cable']} ({one['method']})" if several else one["cable"],
                one["id"],
                one["verdict"],
                wording.beta(one["beta"]),
                one["target_beta"],
                wording.safe_until(one),
                wording.next_inspection(one),
            ]
            for one in results
        ],
    )


def fleet(results: list[Json]) -> None:
    if not results:
        say("There are no cables; add some with `stayline load cables FILE`.")
        return
    if len(results) == 1:
        assessments(results)
        return
    verdicts(results)
    warned: dict[str, list[str]] = {}
    for one in results:
        for code in dict.fromkeys(warning["code"] for warning in one["warnings"]):
            warned.setdefault(code, []).append(one["cable"])
    say()
    for code, cables in warned.items():
        say(f"{code}: {'all' if len(cables) == len(results) else ', '.join(cables)}", "  ! ")
    say("`stayline assess CABLE` explains a cable's verdict and warnings.")


def assessments(results: list[Json]) -> None:
    for i, one in enumerate(results):
        if i:
            say()
        say(f"{one['cable']} by {one['method']}: result {one['id']}, version {one['version']}")
        facts(("verdict", f"{one['verdict']}: {_MEANING[one['verdict']]}"))
        if one["utilisation"] is not None:
            facts(("utilisation", f"{one['utilisation']:.3f}"))
        if one["beta"] is not None:
            _reliability(one)
        if rule := one["details"].get("next_inspection_rule"):
            due = wording.next_inspection(one)
            facts(
                (
                    "next inspection",
                    rule if rule.startswith(("at once", "none")) else f"{due}, {rule}",
                )
            )
        _breaks(one["details"])
        say()
        wording.warnings(one)


def _reliability(result: Json) -> None:
    chance = wording.probability(result["failure_probability"])
    if result["standard_error"] and result["failure_probability"] >= 1e-15:
        chance += f" ± {result['standard_error']:.1g}"
    facts(
        ("β", f"{wording.beta(result['beta'])}, against a target of {result['target_beta']:g}"),
        ("P(failure)", f"{chance} by {result['service_until']}"),
        ("safe until", wording.safe_until(result)),
    )


def _breaks(details: Json) -> None:
    if "failure_breaks" in details:
        seen = details["last_inspection"]
        known = f"{details['known_breaks']} known on {seen}" if seen else "never inspected"
        limit = f"{details['failure_breaks']} of {details['wires']}"
        facts(("broken wires", f"{known}; the cable counts as failed at {limit}"))
    if prior := details.get("before_inspections"):
        shown = {name: wording.probability(value) for name, value in prior.items()}
        text = (
            "P {failure_probability}; bounds {lower_bound} and {upper_bound}; large m {asymptotic}"
        )
        facts(("model alone", text.format(**shown)))
    if details.get("forecast"):
        years = list(zip(details["curve"], details["forecast"], strict=True))
        step = 10 if len(years) > 40 else 5 if len(years) > 12 else 1
        say()
        table(
            ["by", "β", "P(failure)", "broken wires: median", "90 % band"],
            [
                [
                    point["date"],
                    wording.beta(point["beta"]),
                    wording.probability(point["failure_probability"]),
                    breaks["median"],
                    f"{breaks['lower']} to {breaks['upper']}",
                ]
                for point, breaks in years
                if point["year"] % step == 0 or point is years[-1][0]
            ],
        )
