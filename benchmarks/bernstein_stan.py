"""Time Stan on the reference data, and save its draws. Run by bernstein_speed.py, in a Python with PyStan."""

import json
import sys
import time
from pathlib import Path

import numpy as np
import stan

reference, output = map(Path, sys.argv[1:])
table = np.loadtxt(reference / "bernstein_data.csv", delimiter=",", skiprows=1).reshape(15, 200, 5)
points, t, y = table[:, 0, 1:3], table[..., 3], table[..., 4]
u = t / t.max()
data = {
    "m": 15,
    "n": 200,
    "K": 4,
    "H": np.linalg.norm(points[:, None] - points, axis=-1),
    "d": np.diff(t, prepend=t[:, :1]),
    "B": np.stack([(1 - u) ** 3, 3 * u * (1 - u) ** 2, 3 * u**2 * (1 - u), u**3], axis=-1),
    "y": y,
}
model = stan.build((reference / "bernstein.stan").read_text(), data=data)
start = time.perf_counter()
fit = model.sample(num_chains=1, num_warmup=1000, num_samples=3000)
seconds = time.perf_counter() - start
draws = {name: fit[name].ravel().tolist() for name in ("phi", "eta", "tau2", "kappa2", "nu2")}
output.write_text(json.dumps({"seconds": seconds, "draws": draws}))
