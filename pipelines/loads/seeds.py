"""`load seeds`: the bundled data, through the same readers as a user's files."""

from importlib.resources import files

from ... import seeds
from ..common import Json, Target
from ..readers.source import Source
from .cables import cables_load
from .change import commit
from .inspections import inspections_load
from .models import model_load
from .specimens import tests_load
from .spectra import spectrum_load, traffic_load

LEHIGH_UTS_MPA = 1823.0  # an assumption; the seeds' README gives its basis


def load_seeds(*, correct: str | None = None, dry_run: bool = False, db: Target = None) -> Json:
    """Load the published tests and models and the made-up examples, in one transaction."""
    lehigh = {"lot": "lehigh-strand", "uts_mpa": LEHIGH_UTS_MPA, "wires_per_specimen": 7}
    loads = [
        tests_load(_seed("lehigh-strand-tests.csv"), None, **lehigh),
        model_load(_seed("empa-wire.toml"), lot="empa-wire"),
        model_load(_seed("empa-strand.toml"), lot="empa-strand"),
        tests_load(_seed("made-up-wire-tests.csv"), lot="made-up-wire"),
        spectrum_load(_seed("made-up-road.csv"), "made-up-road"),
        spectrum_load(_seed("made-up-light-road.csv"), "made-up-light-road"),
        traffic_load(_seed("made-up-growth.csv"), "made-up-growth"),
        cables_load(_seed("made-up-cables.toml")),
        inspections_load(_seed("made-up-inspections.csv")),
    ]
    return commit(db, loads, correct, dry_run)


def _seed(name: str) -> Source:
    return Source(name, files(seeds).joinpath(name).read_bytes())
