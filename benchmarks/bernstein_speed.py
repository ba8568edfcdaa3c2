"""The Bernstein sampler against Stan, and its cost in the points and in the sites.

Stan runs if SPFDA_SHARED is set and SPFDA_STAN names a Python that has PyStan (with setuptools<80). It takes minutes.
The exit status is 1 if a target is missed.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import networks
import numpy as np
from bernstein_cases import PAPER, simulate
from timing import best_of, in_fresh_process

import spfda as sf
from spfda.bayes.diagnostics import effective_sizes


def fit(obs, **options):
    return best_of(1, lambda: sf.BernsteinModel(priors="paper", seed=0, progress=False, **options).fit(obs))


def against_stan():
    reference = networks.SHARED / "reference"
    with tempfile.TemporaryDirectory() as folder:
        script, output = Path(__file__).with_name("bernstein_stan.py"), Path(folder, "stan.json")
        subprocess.run([os.environ["SPFDA_STAN"], script, reference, output], check=True, capture_output=True)
        stan = json.loads(output.read_text())
    seconds, model = fit(sf.read(reference / "bernstein_data.csv", arg="t").value)
    print("| Sampler | Time | Effective draws of the worst parameter | Per second |\n|---|--:|--:|--:|")
    rates = []
    for name, time, draws in [("Stan", stan["seconds"], stan["draws"]), ("spfda", seconds, model.posterior_)]:
        worst = min(effective_sizes(np.atleast_2d(draws[parameter]))[0] for parameter in PAPER)
        rates.append(worst / time)
        print(f"| {name} | {time:.1f} s | {worst:,.0f} | {rates[-1]:,.2f} |")
    print(f"\nThe ratio is {rates[1] / rates[0]:,.0f} (target: 1,000).", flush=True)
    return rates[1] >= 1000 * rates[0]


def cost(sites, length, degree):
    seconds, model = fit(simulate(sites, length, np.random.default_rng(0))[0], degree=degree)
    return seconds, model.summary().ess_bulk.min()


def scaling():
    print("\n| Sites | Points | Degree | Time | Fewest effective draws | Peak memory |\n|--:|--:|--:|--:|--:|--:|")
    results = []
    for case in [(15, 200, 3), (15, 2000, 3), (15, 200, 17), (100, 200, 17)]:
        (seconds, effective), memory = in_fresh_process(cost, *case)
        results.append((seconds, memory))
        print("| {} | {:,} | {} |".format(*case), f"{seconds:.1f} s | {effective:,.0f} | {memory:.2f} GB |", flush=True)
    return results[1][0] <= 12 * results[0][0] and results[-1][1] <= 2


if __name__ == "__main__":
    met = against_stan() if networks.SHARED and os.environ.get("SPFDA_STAN") else True
    sys.exit(0 if scaling() and met else 1)
