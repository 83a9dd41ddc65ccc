"""The schema. Every table only grows: triggers refuse UPDATE and DELETE.

An input is a *record*: a row in `records`, which says which load brought it, and a row with the
same id in the table of its kind. A correction or a withdrawal adds a row to `retirements`, and the
old record stays for the results that used it.
"""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    CheckConstraint,
    Column,
    Date,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
)

FORMAT = "0001"
"""The Alembic revision that these tables describe."""

metadata = MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
        "fk": "fk_%(table_name)s_%(column_0_N_name)s",
        "pk": "pk_%(table_name)s",
    }
)


class Moment(TypeDecorator[datetime]):
    """A time in UTC. It is stored without a zone, so that both databases treat it alike."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


def _id() -> Column[int]:
    # Writers take turns and number rows themselves, so no sequence can fall out of step.
    return Column("id", Integer, primary_key=True, autoincrement=False)


def _link(name: str, target: str, **options: Any) -> Column[Any]:
    return Column(name, ForeignKey(target), **{"nullable": False, **options})


def _record_id() -> Column[int]:
    return _link("id", "records.id", primary_key=True)


def _needed(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, nullable=False)


def _checks(**conditions: str) -> list[CheckConstraint]:
    return [CheckConstraint(condition, name=name) for name, condition in conditions.items()]


def _positive(*columns: str) -> list[CheckConstraint]:
    # The upper limit keeps out infinity, and NaN, which PostgreSQL sorts above every number.
    return _checks(**{name: f"{name} > 0 AND {name} < 1e300" for name in columns})


source_files = Table(
    "source_files",
    metadata,
    Column("sha256", Text, primary_key=True),
    _needed("content", LargeBinary),
)
runs = Table(
    "runs",
    metadata,
    _id(),
    _needed("started_at", Moment),
    _needed("started_by", Text),
    Column("flow_run_id", Text),
)
run_outcomes = Table(
    "run_outcomes",
    metadata,
    _link("run_id", "runs.id", primary_key=True),
    _needed("finished_at", Moment),
    _needed("summary", JSON),
)
loads = Table(
    "loads",
    metadata,
    _id(),
    _needed("action", Text),
    _needed("loaded_at", Moment),
    _needed("loaded_by", Text),
    _link("run_id", "runs.id", nullable=True),
    Column("file_name", Text),
    _link("sha256", "source_files.sha256", nullable=True, index=True),
    _needed("options", JSON),
    Column("reason", Text),
)
records = Table(
    "records",
    metadata,
    _id(),
    _needed("kind", Text),
    _link("load_id", "loads.id"),
    Column("source_row", Integer),
)
retirements = Table(
    "retirements",
    metadata,
    _link("record_id", "records.id", primary_key=True),
    _link("load_id", "loads.id"),
    _link("replaced_by", "records.id", nullable=True, unique=True),
)

lots, spectra, traffic, cables = (
    Table(name, metadata, Column("name", Text, primary_key=True))
    for name in ("lots", "spectra", "traffic", "cables")
)

specimens = Table(
    "specimens",
    metadata,
    _record_id(),
    _link("lot", "lots.name", index=True),
    _needed("series", Text),
    Column("specimen", Text),
    Column("position", Integer),
    _needed("stress_range_mpa", Double),
    Column("stress_min_mpa", Double),
    _needed("cycles", Double),
    _needed("outcome", Text),
    Column("length_mm", Double),
    _needed("wires_per_specimen", Integer),
    Column("uts_mpa", Double),
    Column("frequency_hz", Double),
    Column("tested", Date),
    Column("lab", Text),
    Column("note", Text),
    *_positive("stress_range_mpa", "cycles", "length_mm", "wires_per_specimen"),
    *_positive("uts_mpa", "frequency_hz"),
    *_checks(
        outcome="outcome IN ('failure', 'runout', 'excluded')",
        known_by="(specimen IS NULL) <> (position IS NULL)",
    ),
)
supplied_models = Table(
    "supplied_models",
    metadata,
    _record_id(),
    _link("lot", "lots.name", index=True),
    _needed("model", Text),
    _needed("parameters", JSON),
    _needed("reference_length_mm", Double),
    _needed("wires_per_specimen", Integer),
    Column("source", Text),
    *_positive("reference_length_mm", "wires_per_specimen"),
)
spectrum_revisions = Table(
    "spectrum_revisions",
    metadata,
    _record_id(),
    _link("name", "spectra.name", index=True),
    _needed("duration_years", Double),
    *_positive("duration_years"),
)
spectrum_bins = Table(
    "spectrum_bins",
    metadata,
    _link("record_id", "spectrum_revisions.id", primary_key=True),
    Column("position", Integer, primary_key=True),
    _needed("stress_range_mpa", Double),
    Column("stress_mean_mpa", Double),
    _needed("cycles", Double),
    *_positive("stress_range_mpa"),
    *_checks(cycles="cycles >= 0 AND cycles < 1e300"),
)
traffic_revisions = Table(
    "traffic_revisions", metadata, _record_id(), _link("name", "traffic.name", index=True)
)
traffic_factors = Table(
    "traffic_factors",
    metadata,
    _link("record_id", "traffic_revisions.id", primary_key=True),
    Column("year", Integer, primary_key=True),
    _needed("factor", Double),
    *_checks(factor="factor >= 0 AND factor < 1e300"),
)
cable_revisions = Table(
    "cable_revisions",
    metadata,
    _record_id(),
    _link("name", "cables.name", index=True),
    Column("structure", Text),
    _link("lot", "lots.name", nullable=True),
    Column("model", Text),
    Column("wires", Integer),
    Column("length_m", Double),
    Column("installed", Date),
    Column("service_until", Date),
    _link("spectrum", "spectra.name", nullable=True),
    _link("traffic", "traffic.name", nullable=True),
    Column("failure_breaks", Integer),
    _needed("stress_factor", Double),
    _needed("stress_cov", Double),
    Column("stress_min_mpa", Double),
    _needed("target_beta", Double),
    _needed("inspection_interval_years", Double),
    _needed("method_settings", JSON),
    Column("note", Text),
    *_positive("wires", "length_m", "stress_factor", "target_beta", "inspection_interval_years"),
    *_checks(
        failure_breaks="failure_breaks BETWEEN 1 AND wires",
        service="service_until > installed",
        stress_cov="stress_cov >= 0 AND stress_cov < 1e300",
    ),
)
spectrum_changes = Table(
    "spectrum_changes",
    metadata,
    _link("record_id", "cable_revisions.id", primary_key=True),
    Column("date", Date, primary_key=True),
    _link("spectrum", "spectra.name"),
)
inspections = Table(
    "inspections",
    metadata,
    _record_id(),
    _link("cable", "cables.name", index=True),
    _needed("date", Date),
    _needed("broken_wires", Integer),
    _needed("detection", Double),
    _needed("coverage", Double),
    Column("method", Text),
    Column("note", Text),
    *_checks(
        broken_wires="broken_wires >= 0",
        detection="detection BETWEEN 0 AND 1",
        coverage="coverage BETWEEN 0 AND 1",
    ),
)

results = Table(
    "results",
    metadata,
    _id(),
    _needed("kind", Text),
    _link("lot", "lots.name", nullable=True),
    _needed("series", Text),  # empty for a whole lot: a NULL would escape the unique constraint
    _link("cable", "cables.name", nullable=True),
    _needed("method", Text),
    _needed("version", Integer),
    _needed("created_at", Moment),
    _needed("created_by", Text),
    _link("run_id", "runs.id", nullable=True),
    _link("fit_id", "results.id", nullable=True),
    _needed("method_version", Integer),
    _needed("input_hash", Text),
    _needed("seed", BigInteger),
    Column("verdict", Text),
    Column("failure_probability", Double),
    Column("beta", Double),
    Column("safe_until", Date),
    Column("next_inspection", Date),
    Column("log_likelihood", Double),
    _needed("settings", JSON),
    _needed("packages", JSON),
    _needed("inputs", JSON),
    _needed("output", JSON),
    UniqueConstraint("lot", "series", "method", "version"),
    UniqueConstraint("cable", "method", "version"),
    *_checks(
        subject="(kind = 'fit' AND lot IS NOT NULL AND cable IS NULL) "
        "OR (kind = 'assessment' AND cable IS NOT NULL AND lot IS NULL)",
        version="version >= 1",
        failure_probability="failure_probability BETWEEN 0 AND 1",
    ),
)
result_inputs = Table(
    "result_inputs",
    metadata,
    _link("result_id", "results.id", primary_key=True),
    _link("record_id", "records.id", primary_key=True),
)
fit_draws = Table(
    "fit_draws",
    metadata,
    _link("result_id", "results.id", primary_key=True),
    _needed("npy", LargeBinary),
)
