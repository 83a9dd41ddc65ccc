"""Commands that compute."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from .. import pipelines
from ..pipelines.common import Json
from . import views
from .options import AsJson, Check, Db, FitId, Lot, Model, Series
from .output import complain, emit, progress_bar, working

commands = Typer()


@commands.command()
def fit(
    lot: Lot, series: Series = None, model: Model = None, db: Db = None, json: AsJson = False
) -> None:
    """Fit a life model to a lot's tests."""
    emit(pipelines.fit(lot, series=series, model=model, db=db), json, views.fit)


@commands.command()
def predict(
    lot: Lot,
    stress_mpa: Annotated[float | None, Option(help="Stress range.")] = None,
    cycles: float | None = None,
    probability: Annotated[float | None, Option(help="Of failure, between 0 and 1.")] = None,
    length_mm: Annotated[float | None, Option(help="Default: the reference length.")] = None,
    series: Series = None,
    model: Model = None,
    fit_id: FitId = None,
    db: Db = None,
    json: AsJson = False,
) -> None:
    """From two of stress range, cycles and probability, the third."""
    answer = pipelines.predict(
        lot,
        stress_mpa=stress_mpa,
        cycles=cycles,
        probability=probability,
        length_mm=length_mm,
        series=series,
        model=model,
        fit_id=fit_id,
        db=db,
    )
    emit(answer, json, views.prediction)


@commands.command()
def design(
    lot: Lot,
    wires: Annotated[int, Option(help="All wires of the cable, also if they form strands.")],
    length_m: Annotated[float, Option(help="The cable's length.")],
    cycles: Annotated[float, Option(help="The design life.")],
    probability: Annotated[float, Option(help="The accepted probability of failure.")],
    failure_breaks: Annotated[int | None, Option(help="Default: 5 % of the wires.")] = None,
    series: Series = None,
    model: Model = None,
    fit_id: FitId = None,
    db: Db = None,
    json: AsJson = False,
) -> None:
    """The constant stress range that a cable can carry."""
    answer = pipelines.design(
        lot,
        wires=wires,
        length_m=length_m,
        cycles=cycles,
        probability=probability,
        failure_breaks=failure_breaks,
        series=series,
        model=model,
        fit_id=fit_id,
        db=db,
    )
    emit(answer, json, views.design)


@commands.command()
def assess(
    cables: Annotated[list[str] | None, Argument(help="Default: all cables.")] = None,
    method: Annotated[str | None, Option(help="Default: each that applies.")] = None,
    check: Check = False,
    db: Db = None,
    json: AsJson = False,
) -> None:
    """Each cable's verdict and reliability; name cables for their details."""
    view = views.assessments if cables else views.fleet
    try:
        results = pipelines.assess(cables or (), method=method, db=db, progress=progress_bar)
    except pipelines.PartlyAssessed as error:
        if error.results:
            emit(error.results, json, view)
        raise
    emit(results, json, view)
    _check(results, check)


@commands.command()
def run(
    inbox: Annotated[Path | None, Option(help="A folder of files to load first.")] = None,
    check: Check = False,
    db: Db = None,
    json: AsJson = False,
) -> None:
    """The Prefect flow: load, then refit and reassess what changed."""
    with working("Running the flow"):
        report = pipelines.run(inbox=inbox, db=db)
    emit(report, json, views.run)
    if steps := report["problems"]:
        for step in steps:
            complain(*step["problems"], about=step["name"])
        raise Exit(2 if all(step["refused"] for step in steps) else 1)
    _check(report["cables"], check)


@commands.command()
def demo(
    db: Annotated[
        str, Option(metavar="PATH_OR_URL", help="STAYLINE_DB is ignored.")
    ] = "stayline-demo.db",
    json: AsJson = False,
) -> None:
    """Run the main job on the seeds, in a database of its own."""
    from ..pipelines.demo import run_demo

    with working("Running the demo; Prefect's server takes a few seconds to start"):
        story = run_demo(db)
    emit(story, json, views.demo)


def _check(results: list[Json], wanted: bool) -> None:
    if wanted and any(result["verdict"] != "ok" for result in results):
        raise Exit(3)
