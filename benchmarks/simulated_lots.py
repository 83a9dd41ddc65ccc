"""Made-up lots drawn from Castillo et al.'s wire, so that the truth is known."""

import numpy as np

from stayline.analysis import Specimens

TRUTH = {"A": 4.09, "B": float(np.log(21341)), "C": float(np.log(240.3)), "D": 1.274, "E": -0.085}
REFERENCE_LENGTH_MM = 1960.0
RUNOUT_CYCLES = 2e6

# Length in mm: stress ranges in MPa, from near the median strength at 2e6 cycles upward.
PLANS = {
    "one length": {1960: (320, 350, 390, 440, 500, 600)},
    "three lengths": {140: (400, 460, 540, 640), 1960: (320, 360, 420, 520), 8540: (300, 350, 440)},
}


def simulated_lot(size: int, plan: str, rng: np.random.Generator) -> Specimens:
    cells = [(length, stress) for length, levels in PLANS[plan].items() for stress in levels]
    length, stress = np.array([cells[i % len(cells)] for i in range(size)], float).T
    A, B, C, D, E = TRUTH.values()
    hazard = rng.standard_exponential(size) * REFERENCE_LENGTH_MM / length
    life = np.ceil(np.exp(B + D * (hazard ** (1 / A) - E) / (np.log(stress) - C)))
    return Specimens(stress, np.minimum(life, RUNOUT_CYCLES), life < RUNOUT_CYCLES, length)
