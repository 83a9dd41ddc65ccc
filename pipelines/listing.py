"""`list`: what the database holds, as flat rows."""

from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

from sqlalchemy import Connection

from ..db import journal, records, results
from ..db.journal import Row
from ..db.records import CABLE, INSPECTION, MODEL, SPECIMEN, SPECTRUM, TRAFFIC, Kind
from .common import VERDICTS, InputError, Json, Target, plain, reading, unknown


def list_records(
    what: str,
    *,
    lot: str | None = None,
    series: str | None = None,
    outcome: str | None = None,
    cable: str | None = None,
    structure: str | None = None,
    retired: bool = False,
    db: Target = None,
) -> list[Json]:
    """List lots, specimens, spectra, traffic, cables, inspections or runs.

    With `retired`, corrected and withdrawn records are listed too, with their status.
    """
    if what not in _LISTS:
        raise InputError(f"cannot list '{what}'; there are {', '.join(_LISTS)}")
    kind, allowed, finish = _LISTS[what]
    asked = {
        "lot": lot,
        "series": series,
        "outcome": outcome,
        "cable": cable,
        "structure": structure,
    }
    filters = {name: value for name, value in asked.items() if value is not None}
    if stray := [
        *(name for name in filters if name not in allowed),
        *["retired"] * (retired and not kind),
    ]:
        raise InputError(*(f"--{name} does not apply to {what}" for name in stray))
    if outcome not in (None, "failure", "runout", "excluded"):
        raise InputError(f"--outcome: '{outcome}' must be failure, runout or excluded")
    with reading(db) as connection:
        for name, owner in (("lot", SPECIMEN), ("cable", CABLE)):
            if name in filters and filters[name] not in (
                known := records.ever_named(connection, owner)
            ):
                raise InputError(unknown(name, filters[name], known))
        rows = _records(connection, kind, filters, retired) if kind else []
        return plain(finish(connection, rows))


def _records(connection: Connection, kind: Kind, filters: Json, retired: bool) -> list[Row]:
    if not retired:
        return records.current(connection, kind, **filters)
    rows = records.with_provenance(connection, kind, **filters)
    for row in rows:
        trace = row.pop("provenance")
        gone = "corrected" if trace["replaced_by"] else "withdrawn"
        row["status"] = gone if trace["retired_at"] else "current"
        row |= {key: trace[key] for key in ("replaced_by", "retired_at", "retired_because")}
    return rows


def _lots(connection: Connection, _: list[Row]) -> list[Row]:
    tests = defaultdict(list)
    for row in records.current(connection, SPECIMEN):
        tests[row["lot"]].append(row)
    sources = {
        row["lot"]: row["source"] or "supplied" for row in records.current(connection, MODEL)
    }
    lots = []
    for name in records.ever_named(connection, SPECIMEN):
        count = Counter(row["outcome"] for row in tests[name])
        lots.append(
            {
                "name": name,
                "specimens": len(tests[name]),
                "failures": count["failure"],
                "runouts": count["runout"],
                "excluded": count["excluded"],
                "series": sorted({row["series"] for row in tests[name]}),
                "source": sources.get(name),
            }
        )
    return lots


def _spectra(_: Connection, rows: list[Row]) -> list[Row]:
    for row in rows:
        bins = row["bins"]
        row["cycles_per_year"] = sum(one["cycles"] for one in bins) / row["duration_years"]
        row["max_range_mpa"] = max(one["stress_range_mpa"] for one in bins if one["cycles"])
    return rows


def _cables(connection: Connection, rows: list[Row]) -> list[Row]:
    """Each cable with the worst of its latest verdicts, and whether any is out of date."""
    from .assessing import Snapshots, cable_subjects  # loads SciPy, which no other list needs

    snapshots, subjects = Snapshots(connection), defaultdict(list)
    for subject in cable_subjects(connection):
        subjects[subject.cable].append(subject)
    for row in rows:
        own = subjects[row["name"]] if row.get("status", "current") == "current" else []
        latest = filter(None, (results.latest(connection, subject) for subject in own))
        worst = min(latest, key=lambda result: VERDICTS.index(result["verdict"]), default={})
        row |= {key: worst.get(key) for key in ("verdict", "beta", "safe_until", "next_inspection")}
        row |= {"result_id": worst.get("id"), "stale": any(map(snapshots.is_stale, own))}
    return rows


def _by(*keys: str) -> Callable[[Connection, list[Row]], list[Row]]:
    return lambda _, rows: sorted(rows, key=lambda row: [row[key] for key in keys])


_LISTS: dict[str, tuple[Kind | None, tuple[str, ...], Callable[[Connection, Any], list[Row]]]] = {
    "lots": (None, (), _lots),
    "specimens": (SPECIMEN, ("lot", "series", "outcome"), _by("lot", "series")),
    "spectra": (SPECTRUM, (), _spectra),
    "traffic": (TRAFFIC, (), _by("name")),
    "cables": (CABLE, ("lot", "structure"), _cables),
    "inspections": (INSPECTION, ("cable",), _by("cable", "date")),
    "runs": (None, (), lambda connection, _: journal.all_runs(connection)),
}
