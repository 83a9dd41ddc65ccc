"""How figures and warnings read, wherever they appear."""

from datetime import date

from ...pipelines.common import Json
from ..output import say


def beta(value: float | None) -> str:
    if value is None:
        return "-"
    return "> 8" if value >= 8 else "< -8" if value <= -8 else f"{value:.2f}"


def probability(value: float | None) -> str:
    if value is None:
        return "-"
    return "< 1e-15" if value < 1e-15 else f"{value:.3g}" if value >= 1e-3 else f"{value:.2e}"


def safe_until(result: Json) -> str:
    if result["beta"] is None:
        return "-"
    doubt = " (in doubt)" if result["verdict"] == "model-contradicted" else ""
    return (result["safe_until"] or "end of service") + doubt


def next_inspection(result: Json) -> str:
    due = result["next_inspection"]
    if result["verdict"] in ("limit-reached", "model-contradicted"):
        return "at once"
    return "-" if not due else f"{due} (overdue)" if due < date.today().isoformat() else due


def moment(text: str | None) -> str:
    return text[:19].replace("T", " ") if text else "-"


def warnings(result: Json) -> None:
    for warning in result["warnings"]:
        say(f"{warning['code']}: {warning['message']}", "  ! ")
