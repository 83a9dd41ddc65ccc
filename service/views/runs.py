"""A run of the flow, and the demo's story."""

from collections.abc import Callable
from typing import Any

from ...pipelines.common import Json
from ..output import say
from .assessments import assessments, verdicts
from .fits import fit, prediction
from .inputs import load
from .versions import diff, history, reproduction


def run(report: Json) -> None:
    counts = (
        "Run {run_id}: files loaded {loaded}, rejected {rejected}; new fits {fits}, "
        "new assessments {assessments}; failed {failed}."
    )
    say(counts.format(**report))
    if report["cables"]:
        verdicts(report["cables"])


def demo(story: Json) -> None:
    logged = "{cable} on {date}, which finds {broken_wires} break".format(**story["inspection"])
    steps: list[tuple[str, Callable[[Any], None], Any]] = [
        ("Load the seeds", load, story["seeds"]),
        ("Run the flow: fit the lots, assess the made-up cables", run, story["first_run"]),
        ("The fit to Lehigh's real tests at a minimum stress of 40 %", fit, story["fit"]),
        ("Their 5 % strength at 2 million cycles", prediction, story["prediction"]),
        (f"Log a made-up inspection of {logged}", load, story["logged"]),
        ("Run the flow again: only that cable is reassessed", run, story["second_run"]),
        ("The cable's new assessment", assessments, [story["assessment"]]),
        ("Its versions", history, story["history"]),
        ("What changed, and why", diff, story["diff"]),
        ("Reproduce the earlier version", reproduction, story["reproduction"]),
    ]
    for number, (title, view, value) in enumerate(steps, 1):
        say(f"{number}. {title}")
        view(value)
        say()
    print(f"Look around: stayline list cables --db {story['database']}")
