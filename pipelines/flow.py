"""The Prefect flow: load the inbox, refit what changed, reassess what changed.

Tasks get a database's location and names, never a connection or a password. A file, lot or cable
that fails is noted and stops no other.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from prefect import flow, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.runtime import flow_run

from ..analysis.life.registry import DEFAULT_MODEL
from ..db import journal, records, results
from ..db.database import Database
from ..db.records import CABLE, SPECIMEN
from ..db.results import Subject
from .assessing import Snapshots, cable_subjects, fit_subject, reassess, worst_first
from .common import InputError, Json, plain, reading, writing
from .fitting import refit
from .inbox import inbox_files, load_inbox_file
from .lookup import stored_result, summary

CABLES_A_TASK = 25
_TASK: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}
_HEADLINE = ("id", "version", "cable", "method", "verdict", "failure_probability", "beta")


@flow(name="stayline-run", persist_result=False)
def run_flow(db: str, inbox: str | None = None) -> Json:
    with writing(db, create=inbox is not None) as connection:
        run_id = journal.start_run(connection, Database(db), flow_run.id)
    loaded = load_inbox(db, run_id, inbox) if inbox else []
    fitted = refit_lots(db, run_id)
    with reading(db) as connection:
        subjects = cable_subjects(connection)
        stale = [vars(subject) for subject in filter(Snapshots(connection).is_stale, subjects)]
    assessed = []
    for start in range(0, len(stale), CABLES_A_TASK):
        assessed += assess_cables(db, run_id, stale[start : start + CABLES_A_TASK])

    # A cable that failed has no current verdict, and its old one must not stand in for it.
    failed = {step["name"] for step in assessed if step["problems"]}
    with reading(db) as connection:
        latest = [results.latest(connection, one) for one in subjects if _name(one) not in failed]
        verdicts = [summary(stored_result(connection, row["id"])) for row in latest if row]
    report = {
        "run_id": run_id,
        "loaded": sum(step["new"] for step in loaded),
        "rejected": sum(bool(step["problems"]) for step in loaded),
        "fits": sum(step["new"] for step in fitted),
        "assessments": sum(step["new"] for step in assessed),
        "failed": sum(bool(step["problems"]) for step in fitted + assessed),
        "problems": [
            {key: step[key] for key in ("name", "problems", "refused")}
            for step in loaded + fitted + assessed
            if step["problems"]
        ],
    }
    with writing(db) as connection:
        journal.finish_run(connection, run_id, report)
    shown = (*_HEADLINE, "target_beta", "safe_until", "next_inspection", "run_id")
    return plain(report | {"cables": [{k: one[k] for k in shown} for one in worst_first(verdicts)]})


@task(**_TASK)
def load_inbox(db: str, run_id: int, inbox: str) -> list[Json]:
    target, folder = Database(db, run_id=run_id), Path(inbox)
    return [
        _attempt(str(path), load_inbox_file, target, folder, path) for path in inbox_files(folder)
    ]


@task(**_TASK)
def refit_lots(db: str, run_id: int) -> list[Json]:
    """Each tested lot by the default model, and every fit that exists or that a cable needs."""
    target = Database(db, run_id=run_id)
    with reading(target) as connection:
        tested = {(row["lot"], row["series"]) for row in records.current(connection, SPECIMEN)}
        tested |= {(lot, "") for lot, _ in tested}
        subjects = {Subject(DEFAULT_MODEL, lot) for lot, _ in tested}
        subjects |= {s for s in results.fitted_subjects(connection) if (s.lot, s.series) in tested}
        subjects |= {fit_subject(row) for row in records.current(connection, CABLE) if row["lot"]}
    return [
        _attempt(_name(s), lambda s: refit(target, s)[1], s) for s in sorted(subjects, key=_name)
    ]


@task(**_TASK)
def assess_cables(db: str, run_id: int, cables: list[Json]) -> list[Json]:
    target, subjects = Database(db, run_id=run_id), [Subject(**cable) for cable in cables]
    return [_attempt(_name(s), lambda s: reassess(target, s)[1], s) for s in subjects]


def _name(subject: Subject) -> str:
    return " ".join(filter(None, (subject.lot, subject.series, subject.cable, subject.method)))


def _attempt(name: str, step: Callable[..., bool], *arguments: Any) -> Json:
    """Run one step, which says whether it stored anything, and note how it went."""
    outcome: Json = {"name": name, "new": False, "problems": [], "refused": False}
    try:
        outcome["new"] = step(*arguments)
    except InputError as error:
        get_run_logger().warning("%s was refused: %s", name, error)
        outcome |= {"problems": list(error.problems), "refused": True}
    except Exception as error:
        get_run_logger().exception("%s failed", name)
        outcome["problems"] = [f"{type(error).__name__}: {error}"]
    if outcome["new"]:
        get_run_logger().info("%s: stored", name)
    return outcome
