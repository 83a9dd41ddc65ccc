"""How often the 90 % intervals hold the truth: `python -m benchmarks.coverage [LOTS]`."""

import sys

import numpy as np

from benchmarks.simulated_lots import PLANS, REFERENCE_LENGTH_MM, TRUTH, simulated_lot
from stayline.analysis import fit_specimens, predict_life, supplied_fit

QUESTIONS = {
    "5 %, 2e6 cycles, 1.96 m": {"probability": 0.05, "cycles": 2e6, "length_mm": 1960},
    "5 %, 2e6 cycles, 200 m": {"probability": 0.05, "cycles": 2e6, "length_mm": 200_000},
    "5 %, 1e8 cycles, 200 m": {"probability": 0.05, "cycles": 1e8, "length_mm": 200_000},
}


def main(lots: int) -> None:
    truth = supplied_fit(TRUTH, REFERENCE_LENGTH_MM)
    print("| Specimens | Strength at | Holds the truth | Lower end safe | Median width |")
    print("|---|---|---|---|---|")
    for plan in PLANS:
        for size in (30, 72):
            rng = np.random.default_rng(size)
            fits = [fit_specimens(simulated_lot(size, plan, rng), seed=i) for i in range(lots)]
            for label, question in QUESTIONS.items():
                true = predict_life(truth, **question).stress_mpa
                answers = [predict_life(fit, **question) for fit in fits]
                lower, upper = np.array([(one.lower, one.upper) for one in answers]).T
                holds, safe = np.mean((lower <= true) & (true <= upper)), np.mean(lower <= true)
                width = np.median(upper - lower) / true
                cells = [f"{100 * share:.0f} %" for share in (holds, safe, width)]
                print(f"| {size}, {plan} | {label} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
