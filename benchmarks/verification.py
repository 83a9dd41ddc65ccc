"""Write the verification page: `python -m benchmarks.verification FILE`."""

import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.published_checks import SECTIONS, NoReferenceData
from benchmarks.second_references import SECTIONS as SECOND_REFERENCES

INTRODUCTION = """\
# Verification

`make verification` writes this page, and the tests assert every row of it. The public data are
found through `STAYLINE_REFERENCE_DATA`, a folder with `sn/laminate.csv`, `sn/nelson.csv` and
`sn/pylife-demo.csv`; their licences keep them out of this repository.

*Printed* is the figure in the paper. *Checked* was computed apart from Stayline's code, and is the
target wherever there is one. Between two sampled values, the tolerance is three combined standard
errors.

**Three published figures do not reproduce:** the two strengths of series 7 in Castillo et al.'s
Table 7, and the 250 MPa of their design example, at which the cable fails with a probability of
0.886 instead of 0.05. Their eq. 27, as scanned, has P_(j−1) where P_j belongs; Stayline follows
eq. 26.
"""


def page() -> Iterator[str]:
    yield INTRODUCTION
    for section in (*SECTIONS, *SECOND_REFERENCES):
        yield f"## {section.__doc__}\n"
        yield "| Quantity | Printed | Checked | Stayline | Tolerance | Met | Note |"
        yield "|---|---|---|---|---|---|---|"
        for check in section():
            values = (check.printed, check.checked, check.ours)
            figures = " | ".join("" if value is None else f"{value:.6g}" for value in values)
            met = "yes" if check.met else "**no**"
            yield f"| {check.quantity} | {figures} | {check.tolerance:.2g} | {met} | {check.note} |"
        yield ""


if __name__ == "__main__":
    try:
        Path(sys.argv[1]).write_text("\n".join(page()), encoding="utf-8")
    except NoReferenceData as error:
        sys.exit(f"{error}; the page was left as it is")
