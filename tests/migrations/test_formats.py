import gzip
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import CheckConstraint, inspect

from stayline import pipelines
from stayline.db.database import Database
from stayline.db.tables import FORMAT, metadata
from stayline.migrations.apply import configuration


def test_migrations_and_tables_agree(db):
    with Database(db).write(create=True) as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        assert ScriptDirectory.from_config(configuration(connection)).get_heads() == [FORMAT]
        for name, table in metadata.tables.items():  # Alembic does not compare checks
            stored = {check["name"] for check in inspect(connection).get_check_constraints(name)}
            assert stored == {
                one.name for one in table.constraints if isinstance(one, CheckConstraint)
            }


def test_a_database_of_each_format_is_saved():
    saved = {path.name.removesuffix(".sql.gz") for path in Path(__file__).parent.glob("*.sql.gz")}
    revisions = ScriptDirectory.from_config(configuration(None)).walk_revisions()
    assert saved == {revision.revision for revision in revisions}


@pytest.mark.parametrize(
    "dump", sorted(Path(__file__).parent.glob("*.sql.gz")), ids=lambda p: p.name
)
def test_a_saved_database_opens_whole(dump, sqlite):
    with closing(sqlite3.connect(sqlite)) as connection:
        connection.executescript(gzip.decompress(dump.read_bytes()).decode())
    assert len(pipelines.list_records("specimens", lot="lehigh-strand", db=sqlite)) == 69
    first, second = pipelines.history("example-2", db=sqlite)
    assert (first["version"], second["verdict"]) == (1, "below-target")
    (change,) = pipelines.diff(first["id"], second["id"], db=sqlite)["inputs"]
    assert (change["kind"], change["change"]) == ("inspection", "added")
    for name in ("made-up-wire", "example-2", "example-4"):
        result = pipelines.history(name, db=sqlite)[0]
        report = pipelines.reproduce(result["id"], db=sqlite)
        assert report["reproduced"] or "was corrected" in report["cause"]
