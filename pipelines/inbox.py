"""The step `load`: a folder whose layout says what each file is."""

from collections.abc import Callable
from pathlib import Path

from ..db import journal
from ..db.database import Database
from .common import InputError, reading
from .loads.cables import cables_load
from .loads.change import Load, commit
from .loads.inspections import inspections_load
from .loads.models import model_load
from .loads.specimens import tests_load
from .loads.spectra import spectrum_load, traffic_load
from .readers.source import Source

# Each layout with its reader, in the order of loading: what is named comes before what names it.
_LAYOUTS: dict[str, Callable[[Source, Path], Load]] = {
    "tests/LOT/FILE": lambda source, path: tests_load(source, lot=path.parent.name),
    "models/LOT/FILE": lambda source, path: model_load(source, lot=path.parent.name),
    "spectra/NAME.csv": lambda source, path: spectrum_load(source, path.stem),
    "traffic/NAME.csv": lambda source, path: traffic_load(source, path.stem),
    "cables/FILE": lambda source, _: cables_load(source),
    "inspections/FILE": lambda source, _: inspections_load(source),
}


def inbox_files(inbox: Path) -> list[Path]:
    """The inbox's files in the order of loading, less hidden ones and editors' lock files."""
    found = [path.relative_to(inbox) for path in sorted(inbox.rglob("*")) if path.is_file()]
    visible = [path for path in found if not any(p.startswith((".", "~$")) for p in path.parts)]
    order = [*_LAYOUTS, None]
    return sorted(visible, key=lambda path: order.index(_layout(path)))


def load_inbox_file(target: Database, inbox: Path, path: Path) -> bool:
    """Load one file, and say whether it changed anything. The file stays where it is."""
    layout = _layout(path)
    if layout is None:
        raise InputError(f"{path}: its place does not say what it is; use {', '.join(_LAYOUTS)}")
    source = Source.of(inbox / path)
    load = _LAYOUTS[layout](source, path)
    with reading(target) as connection:
        earlier = journal.earlier_loads(connection, load.action, (source.name, source.content))
    if load.options in earlier:  # its rows may have been corrected since, and must stay so
        return False
    report = commit(target, [load], None, False)
    return bool(report["added"])


def _layout(path: Path) -> str | None:
    for layout in _LAYOUTS:
        parts = layout.split("/")
        if parts[0] == path.parts[0] and len(parts) == len(path.parts):
            return layout
    return None
