import os
import subprocess
import sys
import time
from pathlib import Path

import httpx
import pytest
from sqlalchemy import make_url

from stayline import pipelines
from stayline.analysis.cable.wire_breaks import method as wire_breaks
from stayline.pipelines import history, run
from tests import samples


def news(report):
    return [report[key] for key in ("loaded", "rejected", "fits", "assessments", "failed")]


@pytest.fixture
def inbox(write, tmp_path):
    write("inbox/tests/tested/2020.csv", samples.TESTS)
    write("inbox/models/wire/supplier.toml", samples.MODEL)
    write("inbox/spectra/road.csv", samples.SPECTRUM)
    write("inbox/cables/all.csv", samples.CABLES.replace("a,wire", "a,tested"))
    write("inbox/cables/.all.csv.swp", b"\0")
    return tmp_path / "inbox"


def test_the_flow_redoes_only_what_changed(db, prefect, inbox, write):
    assert news(run(inbox=inbox, db=db)) == [4, 0, 1, 2, 0]
    assert news(run(inbox=inbox, db=db)) == [0, 0, 0, 0, 0]

    write("inbox/inspections/may.csv", "cable,date,broken_wires\nb,2020-05-01,0\n")
    assert news(run(inbox=inbox, db=db)) == [1, 0, 0, 1, 0]
    pipelines.inspect(
        "b", "2020-05-01", 0, detection=0.5, correct="the inbox must not undo this", db=db
    )
    assert news(run(inbox=inbox, db=db)) == [0, 0, 0, 1, 0]

    write("inbox/tests/tested/2020.csv", samples.TESTS + "W12,450,150000,failure,1000\n")
    assert news(run(inbox=inbox, db=db)) == [1, 0, 1, 1, 0]
    assert [row["run_id"] for row in history("a", db=db)] == [1, 5]
    assert [row["run_id"] for row in history("b", db=db)] == [1, 3, 4]

    last = pipelines.list_records("runs", db=db)[-1]
    assert last["summary"]["fits"] == 1
    recorded = httpx.get(f"{prefect}/flow_runs/{last['flow_run_id']}", trust_env=False).json()
    assert recorded["state"]["type"] == "COMPLETED"


def test_a_bad_file_or_lot_stops_no_other(sqlite, prefect, inbox, write, stayline):
    write("inbox/inspections/bad.csv", "cable,date,broken_wires\nz,2020-05-01,0\n")
    write("inbox/stray.csv", samples.TESTS)
    write("inbox/tests/thin/few.csv", "stress_range_mpa,cycles,outcome\n400,1000,failure\n")
    answer = stayline("run", "--inbox", inbox, "--db", sqlite, "--json")
    assert (answer.status, news(answer.json)) == (2, [5, 2, 1, 2, 1])
    assert "bad.csv, row 2, column cable" in answer.err
    assert len(pipelines.list_records("runs", db=sqlite)[0]["summary"]["problems"]) == 3


def test_a_crash_is_recorded_and_no_old_verdict_stands_in(
    sqlite, prefect, inbox, monkeypatch, stayline
):
    assert stayline("run", "--inbox", inbox, "--check", "--db", sqlite).status == 3
    pipelines.inspect("b", "2020-05-01", 0, db=sqlite)
    monkeypatch.setattr(wire_breaks, "assess_stay", lambda stay, seed: 1 / 0)
    answer = stayline("run", "--db", sqlite, "--json")
    assert (answer.status, [one["cable"] for one in answer.json["cables"]]) == (1, ["a"])
    assert "ZeroDivisionError" in answer.err


def test_prefect_never_sees_the_password(postgres_url, prefect, inbox):
    url = (
        make_url(postgres_url).set(password="made-up-secret").render_as_string(hide_password=False)
    )
    run(inbox=inbox, db=url)
    for kind in ("flow_runs", "task_runs", "logs"):
        stored = httpx.post(f"{prefect}/{kind}/filter", json={}, trust_env=False).raise_for_status()
        assert "made-up-secret" not in stored.text
    assert os.environ.get("PGPASSWORD") != "made-up-secret"


def test_the_private_server_dies_with_a_killed_parent():
    script = "from stayline.pipelines.prefect_server import private_server as s\n"
    script += "with s() as url: print(url, flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(
        [sys.executable, "-c", script],
        text=True,
        env={**os.environ, "TMPDIR": str(Path.cwd())},
        **pipes,
    ) as parent:
        health = f"{parent.stdout.readline().strip()}/health"
        assert httpx.get(health, trust_env=False).is_success
        parent.kill()
    with pytest.raises(httpx.TransportError):
        for _ in range(100):
            httpx.get(health, trust_env=False)
            time.sleep(0.1)
