"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Db = Annotated[
    str | None,
    Option(metavar="PATH_OR_URL", help="The database. Default: STAYLINE_DB, else ./stayline.db."),
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON value and nothing else.")]
Correct = Annotated[
    str | None, Option(metavar="REASON", help="Replace stored values; the old rows are kept.")
]
DryRun = Annotated[bool, Option("--dry-run", help="Show how the input was read; store nothing.")]
Decimal = Annotated[
    str | None, Option(metavar="point|comma", help="The decimal mark, where the file leaves doubt.")
]
Check = Annotated[bool, Option("--check", help="Exit with status 3 if a verdict is not ok.")]
File = Annotated[Path, Argument(show_default=False)]
Lot = Annotated[str, Argument(help="The lot's name.")]
Series = Annotated[str | None, Option(help="Only this series of the lot.")]
Model = Annotated[str | None, Option(help="The life model. Default: weibull-field.")]
FitId = Annotated[int | None, Option("--fit", metavar="ID", help="An earlier fit, by its id.")]
WiresPerSpecimen = Annotated[int | None, Option(help="For strand: the wires in one specimen.")]
