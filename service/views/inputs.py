"""Loads, withdrawals and lists of records."""

from ...pipelines.common import Json
from ..output import cell, facts, say, table
from . import wording

_COLUMNS = {
    "lots": "name failures runouts excluded series source",
    "specimens": "id lot series specimen stress_range_mpa cycles outcome length_mm",
    "spectra": "name cycles_per_year max_range_mpa duration_years",
    "traffic": "name factors",
    "cables": "name structure lot wires length_m verdict beta safe_until stale",
    "inspections": "id cable date broken_wires detection coverage method note",
    "runs": "id started_at finished_at started_by loaded rejected fits assessments failed",
}
_PREVIEW_ROWS = 20


def load(report: Json) -> None:
    counts = "{added} added, {unchanged} unchanged, {corrected} corrected".format(**report)
    say(f"Dry run, nothing stored: {counts}." if report.get("dry_run") else f"{counts}.")
    if how := report.get("read_as"):
        form = "{encoding}, {separator}-separated, decimal {decimal}, header in row {header_row}"
        facts(("read as", form.format(**how)))
        if report.get("dry_run"):
            shown = report["rows"][:_PREVIEW_ROWS]
            names = [
                name for name in next(iter(shown), ()) if any(r[name] is not None for r in shown)
            ]
            say()
            table(names, [[row[name] for name in names] for row in shown])
            if more := len(report["rows"]) - len(shown):
                say(f"and {more} more rows; --json shows all", "  ")
    wording.warnings(report)


def withdrawal(report: Json) -> None:
    values = {key: value for key, value in report["record"].items() if value and key != "bins"}
    say(f"Withdrew the {report['kind']}: {cell(values)}")


def listing(what: str, rows: list[Json]) -> None:
    if not rows:
        say(f"No {what}.")
        return
    names = _COLUMNS[what].split() + ["status", "retired_because"] * ("status" in rows[0])
    table(names, [[_shown(row, name) for name in names] for row in rows])


def _shown(row: Json, name: str) -> object:
    value = row[name] if name in row else (row["summary"] or {}).get(name)
    if name == "beta":
        return wording.beta(value)
    if name == "safe_until":
        return wording.safe_until(row)
    if name == "factors":
        return [f"{one['year']}: {one['factor']:g}" for one in row[name]]
    return wording.moment(value) if name.endswith("_at") else value
