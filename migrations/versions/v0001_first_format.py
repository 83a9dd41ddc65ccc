"""The first format: inputs as records, results as versions, and nothing ever changed."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

TABLES = (
    "cables",
    "lots",
    "runs",
    "source_files",
    "spectra",
    "traffic",
    "loads",
    "results",
    "run_outcomes",
    "fit_draws",
    "records",
    "cable_revisions",
    "inspections",
    "result_inputs",
    "retirements",
    "specimens",
    "spectrum_revisions",
    "supplied_models",
    "traffic_revisions",
    "spectrum_bins",
    "spectrum_changes",
    "traffic_factors",
)
VIEWS = {
    "current_specimens": "specimens",
    "current_supplied_models": "supplied_models",
    "current_spectra": "spectrum_revisions",
    "current_traffic": "traffic_revisions",
    "current_cables": "cable_revisions",
    "current_inspections": "inspections",
}
REFUSAL = "Stayline never changes or deletes a row"


def upgrade() -> None:
    _create_tables()
    _create_views()
    if op.get_bind().dialect.name == "sqlite":
        _guard_sqlite()
    else:
        _guard_postgresql()


def _create_views() -> None:
    for view, table in VIEWS.items():
        op.execute(
            f"CREATE VIEW {view} AS SELECT t.* FROM {table} t "
            "WHERE NOT EXISTS (SELECT 1 FROM retirements r WHERE r.record_id = t.id)"
        )
    op.execute(
        "CREATE VIEW current_spectrum_bins AS SELECT s.name, b.stress_range_mpa, "
        "b.stress_mean_mpa, b.cycles / s.duration_years AS cycles_per_year "
        "FROM current_spectra s JOIN spectrum_bins b ON b.record_id = s.id"
    )
    op.execute(
        "CREATE VIEW current_traffic_factors AS SELECT t.name, f.year, f.factor "
        "FROM current_traffic t JOIN traffic_factors f ON f.record_id = t.id"
    )
    op.execute(
        "CREATE VIEW current_fits AS SELECT id, lot, series, method AS model, version, "
        "created_at, log_likelihood, output FROM results r WHERE kind = 'fit' AND version = "
        "(SELECT max(version) FROM results s "
        "WHERE s.lot = r.lot AND s.series = r.series AND s.method = r.method)"
    )
    op.execute(
        "CREATE VIEW current_assessments AS SELECT id, cable, method, version, created_at, "
        "verdict, failure_probability, beta, safe_until, next_inspection, fit_id, output "
        "FROM results r WHERE cable IN (SELECT name FROM current_cables) AND version = "
        "(SELECT max(version) FROM results s WHERE s.cable = r.cable AND s.method = r.method)"
    )


def _guard_sqlite() -> None:
    refuse = f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
    inspector = sa.inspect(op.get_bind())
    for table in TABLES:
        for action in ("update", "delete"):
            op.execute(f"CREATE TRIGGER {table}_no_{action} BEFORE {action} ON {table} {refuse}")
        # INSERT OR REPLACE deletes the row in its way without firing a delete trigger.
        keys = [inspector.get_pk_constraint(table)["constrained_columns"]]
        keys += [unique["column_names"] for unique in inspector.get_unique_constraints(table)]
        taken = " OR ".join(
            f"EXISTS (SELECT 1 FROM {table} WHERE {' AND '.join(f'{c} = NEW.{c}' for c in key)})"
            for key in keys
        )
        op.execute(
            f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} WHEN {taken} {refuse}"
        )


def _guard_postgresql() -> None:
    op.execute(
        "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE EXCEPTION '{REFUSAL}'; END $$"
    )
    for table in TABLES:
        op.execute(
            f"CREATE TRIGGER {table}_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )


def _create_tables() -> None:
    op.create_table(
        "cables",
        sa.Column("name", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_cables")),
    )
    op.create_table(
        "lots",
        sa.Column("name", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_lots")),
    )
    op.create_table(
        "runs",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("started_at", sa.DateTime(), nullable=False),
        sa.Column("started_by", sa.Text(), nullable=False),
        sa.Column("flow_run_id", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_runs")),
    )
    op.create_table(
        "source_files",
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("sha256", name=op.f("pk_source_files")),
    )
    op.create_table(
        "spectra",
        sa.Column("name", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_spectra")),
    )
    op.create_table(
        "traffic",
        sa.Column("name", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_traffic")),
    )
    op.create_table(
        "loads",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("loaded_at", sa.DateTime(), nullable=False),
        sa.Column("loaded_by", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.Column("file_name", sa.Text(), nullable=True),
        sa.Column("sha256", sa.Text(), nullable=True),
        sa.Column("options", sa.JSON(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name=op.f("fk_loads_run_id")),
        sa.ForeignKeyConstraint(["sha256"], ["source_files.sha256"], name=op.f("fk_loads_sha256")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_loads")),
    )
    op.create_index(op.f("ix_loads_sha256"), "loads", ["sha256"], unique=False)
    op.create_table(
        "results",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("lot", sa.Text(), nullable=True),
        sa.Column("series", sa.Text(), nullable=False),
        sa.Column("cable", sa.Text(), nullable=True),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("created_by", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.Column("fit_id", sa.Integer(), nullable=True),
        sa.Column("method_version", sa.Integer(), nullable=False),
        sa.Column("input_hash", sa.Text(), nullable=False),
        sa.Column("seed", sa.BigInteger(), nullable=False),
        sa.Column("verdict", sa.Text(), nullable=True),
        sa.Column("failure_probability", sa.Double(), nullable=True),
        sa.Column("beta", sa.Double(), nullable=True),
        sa.Column("safe_until", sa.Date(), nullable=True),
        sa.Column("next_inspection", sa.Date(), nullable=True),
        sa.Column("log_likelihood", sa.Double(), nullable=True),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.Column("packages", sa.JSON(), nullable=False),
        sa.Column("inputs", sa.JSON(), nullable=False),
        sa.Column("output", sa.JSON(), nullable=False),
        sa.CheckConstraint(
            "(kind = 'fit' AND lot IS NOT NULL AND cable IS NULL) "
            "OR (kind = 'assessment' AND cable IS NOT NULL AND lot IS NULL)",
            name=op.f("ck_results_subject"),
        ),
        sa.CheckConstraint(
            "failure_probability BETWEEN 0 AND 1", name=op.f("ck_results_failure_probability")
        ),
        sa.CheckConstraint("version >= 1", name=op.f("ck_results_version")),
        sa.ForeignKeyConstraint(["cable"], ["cables.name"], name=op.f("fk_results_cable")),
        sa.ForeignKeyConstraint(["fit_id"], ["results.id"], name=op.f("fk_results_fit_id")),
        sa.ForeignKeyConstraint(["lot"], ["lots.name"], name=op.f("fk_results_lot")),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name=op.f("fk_results_run_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_results")),
        sa.UniqueConstraint(
            "cable", "method", "version", name=op.f("uq_results_cable_method_version")
        ),
        sa.UniqueConstraint(
            "lot", "series", "method", "version", name=op.f("uq_results_lot_series_method_version")
        ),
    )
    op.create_table(
        "run_outcomes",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("finished_at", sa.DateTime(), nullable=False),
        sa.Column("summary", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name=op.f("fk_run_outcomes_run_id")),
        sa.PrimaryKeyConstraint("run_id", name=op.f("pk_run_outcomes")),
    )
    op.create_table(
        "fit_draws",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("npy", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["result_id"], ["results.id"], name=op.f("fk_fit_draws_result_id")),
        sa.PrimaryKeyConstraint("result_id", name=op.f("pk_fit_draws")),
    )
    op.create_table(
        "records",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("load_id", sa.Integer(), nullable=False),
        sa.Column("source_row", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["load_id"], ["loads.id"], name=op.f("fk_records_load_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_records")),
    )
    op.create_table(
        "cable_revisions",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("structure", sa.Text(), nullable=True),
        sa.Column("lot", sa.Text(), nullable=True),
        sa.Column("model", sa.Text(), nullable=True),
        sa.Column("wires", sa.Integer(), nullable=True),
        sa.Column("length_m", sa.Double(), nullable=True),
        sa.Column("installed", sa.Date(), nullable=True),
        sa.Column("service_until", sa.Date(), nullable=True),
        sa.Column("spectrum", sa.Text(), nullable=True),
        sa.Column("traffic", sa.Text(), nullable=True),
        sa.Column("failure_breaks", sa.Integer(), nullable=True),
        sa.Column("stress_factor", sa.Double(), nullable=False),
        sa.Column("stress_cov", sa.Double(), nullable=False),
        sa.Column("stress_min_mpa", sa.Double(), nullable=True),
        sa.Column("target_beta", sa.Double(), nullable=False),
        sa.Column("inspection_interval_years", sa.Double(), nullable=False),
        sa.Column("method_settings", sa.JSON(), nullable=False),
        sa.Column("note", sa.Text(), nullable=True),
        sa.CheckConstraint(
            "failure_breaks BETWEEN 1 AND wires", name=op.f("ck_cable_revisions_failure_breaks")
        ),
        sa.CheckConstraint(
            "inspection_interval_years > 0 AND inspection_interval_years < 1e300",
            name=op.f("ck_cable_revisions_inspection_interval_years"),
        ),
        sa.CheckConstraint(
            "length_m > 0 AND length_m < 1e300", name=op.f("ck_cable_revisions_length_m")
        ),
        sa.CheckConstraint("service_until > installed", name=op.f("ck_cable_revisions_service")),
        sa.CheckConstraint(
            "stress_cov >= 0 AND stress_cov < 1e300", name=op.f("ck_cable_revisions_stress_cov")
        ),
        sa.CheckConstraint(
            "stress_factor > 0 AND stress_factor < 1e300",
            name=op.f("ck_cable_revisions_stress_factor"),
        ),
        sa.CheckConstraint(
            "target_beta > 0 AND target_beta < 1e300", name=op.f("ck_cable_revisions_target_beta")
        ),
        sa.CheckConstraint("wires > 0 AND wires < 1e300", name=op.f("ck_cable_revisions_wires")),
        sa.ForeignKeyConstraint(["id"], ["records.id"], name=op.f("fk_cable_revisions_id")),
        sa.ForeignKeyConstraint(["lot"], ["lots.name"], name=op.f("fk_cable_revisions_lot")),
        sa.ForeignKeyConstraint(["name"], ["cables.name"], name=op.f("fk_cable_revisions_name")),
        sa.ForeignKeyConstraint(
            ["spectrum"], ["spectra.name"], name=op.f("fk_cable_revisions_spectrum")
        ),
        sa.ForeignKeyConstraint(
            ["traffic"], ["traffic.name"], name=op.f("fk_cable_revisions_traffic")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_cable_revisions")),
    )
    op.create_index(op.f("ix_cable_revisions_name"), "cable_revisions", ["name"], unique=False)
    op.create_table(
        "inspections",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("cable", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("broken_wires", sa.Integer(), nullable=False),
        sa.Column("detection", sa.Double(), nullable=False),
        sa.Column("coverage", sa.Double(), nullable=False),
        sa.Column("method", sa.Text(), nullable=True),
        sa.Column("note", sa.Text(), nullable=True),
        sa.CheckConstraint("broken_wires >= 0", name=op.f("ck_inspections_broken_wires")),
        sa.CheckConstraint("coverage BETWEEN 0 AND 1", name=op.f("ck_inspections_coverage")),
        sa.CheckConstraint("detection BETWEEN 0 AND 1", name=op.f("ck_inspections_detection")),
        sa.ForeignKeyConstraint(["cable"], ["cables.name"], name=op.f("fk_inspections_cable")),
        sa.ForeignKeyConstraint(["id"], ["records.id"], name=op.f("fk_inspections_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_inspections")),
    )
    op.create_index(op.f("ix_inspections_cable"), "inspections", ["cable"], unique=False)
    op.create_table(
        "result_inputs",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["record_id"], ["records.id"], name=op.f("fk_result_inputs_record_id")
        ),
        sa.ForeignKeyConstraint(
            ["result_id"], ["results.id"], name=op.f("fk_result_inputs_result_id")
        ),
        sa.PrimaryKeyConstraint("result_id", "record_id", name=op.f("pk_result_inputs")),
    )
    op.create_table(
        "retirements",
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("load_id", sa.Integer(), nullable=False),
        sa.Column("replaced_by", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["load_id"], ["loads.id"], name=op.f("fk_retirements_load_id")),
        sa.ForeignKeyConstraint(
            ["record_id"], ["records.id"], name=op.f("fk_retirements_record_id")
        ),
        sa.ForeignKeyConstraint(
            ["replaced_by"], ["records.id"], name=op.f("fk_retirements_replaced_by")
        ),
        sa.PrimaryKeyConstraint("record_id", name=op.f("pk_retirements")),
        sa.UniqueConstraint("replaced_by", name=op.f("uq_retirements_replaced_by")),
    )
    op.create_table(
        "specimens",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("lot", sa.Text(), nullable=False),
        sa.Column("series", sa.Text(), nullable=False),
        sa.Column("specimen", sa.Text(), nullable=True),
        sa.Column("position", sa.Integer(), nullable=True),
        sa.Column("stress_range_mpa", sa.Double(), nullable=False),
        sa.Column("stress_min_mpa", sa.Double(), nullable=True),
        sa.Column("cycles", sa.Double(), nullable=False),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("length_mm", sa.Double(), nullable=True),
        sa.Column("wires_per_specimen", sa.Integer(), nullable=False),
        sa.Column("uts_mpa", sa.Double(), nullable=True),
        sa.Column("frequency_hz", sa.Double(), nullable=True),
        sa.Column("tested", sa.Date(), nullable=True),
        sa.Column("lab", sa.Text(), nullable=True),
        sa.Column("note", sa.Text(), nullable=True),
        sa.CheckConstraint(
            "outcome IN ('failure', 'runout', 'excluded')", name=op.f("ck_specimens_outcome")
        ),
        sa.CheckConstraint(
            "(specimen IS NULL) <> (position IS NULL)", name=op.f("ck_specimens_known_by")
        ),
        sa.CheckConstraint("cycles > 0 AND cycles < 1e300", name=op.f("ck_specimens_cycles")),
        sa.CheckConstraint(
            "frequency_hz > 0 AND frequency_hz < 1e300", name=op.f("ck_specimens_frequency_hz")
        ),
        sa.CheckConstraint(
            "length_mm > 0 AND length_mm < 1e300", name=op.f("ck_specimens_length_mm")
        ),
        sa.CheckConstraint(
            "stress_range_mpa > 0 AND stress_range_mpa < 1e300",
            name=op.f("ck_specimens_stress_range_mpa"),
        ),
        sa.CheckConstraint("uts_mpa > 0 AND uts_mpa < 1e300", name=op.f("ck_specimens_uts_mpa")),
        sa.CheckConstraint(
            "wires_per_specimen > 0 AND wires_per_specimen < 1e300",
            name=op.f("ck_specimens_wires_per_specimen"),
        ),
        sa.ForeignKeyConstraint(["id"], ["records.id"], name=op.f("fk_specimens_id")),
        sa.ForeignKeyConstraint(["lot"], ["lots.name"], name=op.f("fk_specimens_lot")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_specimens")),
    )
    op.create_index(op.f("ix_specimens_lot"), "specimens", ["lot"], unique=False)
    op.create_table(
        "spectrum_revisions",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("duration_years", sa.Double(), nullable=False),
        sa.CheckConstraint(
            "duration_years > 0 AND duration_years < 1e300",
            name=op.f("ck_spectrum_revisions_duration_years"),
        ),
        sa.ForeignKeyConstraint(["id"], ["records.id"], name=op.f("fk_spectrum_revisions_id")),
        sa.ForeignKeyConstraint(
            ["name"], ["spectra.name"], name=op.f("fk_spectrum_revisions_name")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_spectrum_revisions")),
    )
    op.create_index(
        op.f("ix_spectrum_revisions_name"), "spectrum_revisions", ["name"], unique=False
    )
    op.create_table(
        "supplied_models",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("lot", sa.Text(), nullable=False),
        sa.Column("model", sa.Text(), nullable=False),
        sa.Column("parameters", sa.JSON(), nullable=False),
        sa.Column("reference_length_mm", sa.Double(), nullable=False),
        sa.Column("wires_per_specimen", sa.Integer(), nullable=False),
        sa.Column("source", sa.Text(), nullable=True),
        sa.CheckConstraint(
            "reference_length_mm > 0 AND reference_length_mm < 1e300",
            name=op.f("ck_supplied_models_reference_length_mm"),
        ),
        sa.CheckConstraint(
            "wires_per_specimen > 0 AND wires_per_specimen < 1e300",
            name=op.f("ck_supplied_models_wires_per_specimen"),
        ),
        sa.ForeignKeyConstraint(["id"], ["records.id"], name=op.f("fk_supplied_models_id")),
        sa.ForeignKeyConstraint(["lot"], ["lots.name"], name=op.f("fk_supplied_models_lot")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_supplied_models")),
    )
    op.create_index(op.f("ix_supplied_models_lot"), "supplied_models", ["lot"], unique=False)
    op.create_table(
        "traffic_revisions",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["id"], ["records.id"], name=op.f("fk_traffic_revisions_id")),
        sa.ForeignKeyConstraint(["name"], ["traffic.name"], name=op.f("fk_traffic_revisions_name")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_traffic_revisions")),
    )
    op.create_index(op.f("ix_traffic_revisions_name"), "traffic_revisions", ["name"], unique=False)
    op.create_table(
        "spectrum_bins",
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("stress_range_mpa", sa.Double(), nullable=False),
        sa.Column("stress_mean_mpa", sa.Double(), nullable=True),
        sa.Column("cycles", sa.Double(), nullable=False),
        sa.CheckConstraint("cycles >= 0 AND cycles < 1e300", name=op.f("ck_spectrum_bins_cycles")),
        sa.CheckConstraint(
            "stress_range_mpa > 0 AND stress_range_mpa < 1e300",
            name=op.f("ck_spectrum_bins_stress_range_mpa"),
        ),
        sa.ForeignKeyConstraint(
            ["record_id"], ["spectrum_revisions.id"], name=op.f("fk_spectrum_bins_record_id")
        ),
        sa.PrimaryKeyConstraint("record_id", "position", name=op.f("pk_spectrum_bins")),
    )
    op.create_table(
        "spectrum_changes",
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("spectrum", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["record_id"], ["cable_revisions.id"], name=op.f("fk_spectrum_changes_record_id")
        ),
        sa.ForeignKeyConstraint(
            ["spectrum"], ["spectra.name"], name=op.f("fk_spectrum_changes_spectrum")
        ),
        sa.PrimaryKeyConstraint("record_id", "date", name=op.f("pk_spectrum_changes")),
    )
    op.create_table(
        "traffic_factors",
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("factor", sa.Double(), nullable=False),
        sa.CheckConstraint(
            "factor >= 0 AND factor < 1e300", name=op.f("ck_traffic_factors_factor")
        ),
        sa.ForeignKeyConstraint(
            ["record_id"], ["traffic_revisions.id"], name=op.f("fk_traffic_factors_record_id")
        ),
        sa.PrimaryKeyConstraint("record_id", "year", name=op.f("pk_traffic_factors")),
    )
