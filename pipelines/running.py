"""`run`: set the scene for Prefect, then run the flow once."""

from pathlib import Path

from .common import InputError, Json, Target, database, reading
from .prefect_server import prefect_api, temporary_environment


def run(*, inbox: str | Path | None = None, db: Target = None) -> Json:
    """Load the inbox, refit the lots whose data changed, and reassess the cables whose inputs did.

    The flow runs on the Prefect server at `PREFECT_API_URL`, or on a private one on loopback.
    What was refused or failed is in the report's `problems`; it raises nothing.
    """
    target = database(db)
    if inbox is None:
        with reading(target):  # refuse a wrong database before waiting for a server
            pass
    elif not Path(inbox).is_dir():
        raise InputError(f"--inbox: {inbox} is not a folder")
    # Prefect stores a flow's parameters, so the password travels as libpq's own variable.
    scene = {"STAYLINE_USER": target.user, "PGPASSWORD": target.password}
    with temporary_environment(scene), prefect_api():
        from .flow import run_flow

        return run_flow(str(target), None if inbox is None else str(Path(inbox).resolve()))
