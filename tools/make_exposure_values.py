"""Writes tests/testthat/fixtures/exposure-values.csv: Bernegger's formulas in 400-digit arithmetic."""
from pathlib import Path

from mpmath import exp, log, mp, mpf, nstr

mp.dps = 400
# The special cases are limits, which so small a step reaches to far more digits than a double has.
STEP = mpf(10) ** -45


def figures(b, g, x):
    b, g, x = mpf(b) * (1 + STEP), mpf(g), mpf(x)
    scaled = (g - 1) * b ** (1 - x) + 1 - g * b
    mean = log(g * b) * (1 - b) / (log(b) * (1 - g * b))
    curve = log(((g - 1) * b + (1 - g * b) * b**x) / (1 - b)) / log(g * b)
    density = (b - 1) * (g - 1) * log(b) * b ** (1 - x) / scaled**2
    return 1 - (1 - b) / scaled, (1 - b) / scaled, density, mean * curve, mean * (1 - curve)


swiss_re = [(float(exp(3.1 - 0.15 * c * (1 + c))), float(exp(c * (0.78 + 0.12 * c)))) for c in (1e-6, 1.5, 4.0735, 10, 25.1, 50)]
beside = (0, 1e-15, -1e-11, 1e-7, -1e-3)
special = [(1 + step, 20) for step in beside] + [((1 + step) / 16, 16) for step in beside]
extreme = [(1 + 1e-9, 1 + 1e-9), (1e-30, 2), (1e30, 1e6), (1e-100, 1e150)]
rows = ["b,g,x,below,above,density,cost_below,cost_above"]
for b, g in swiss_re + special + extreme:
    for x in (1e-9, 0.1, 0.6, 1 - 1e-9):
        rows.append(",".join([float(own).hex() for own in (b, g, x)] + [nstr(own, 17) for own in figures(b, g, x)]))
(Path(__file__).parent.parent / "tests/testthat/fixtures/exposure-values.csv").write_text("\n".join(rows) + "\n")
