"""Time the Earth Mover's Distance between 40 and 50 phones, beside POT's network simplex.

Each phone has 3 states of 16 Gaussians in 39 dimensions, drawn at random: 234,000 transport
problems. POT solves those of the first rows, and its time is scaled to the whole table.
"""

import time

import numpy as np
import ot

from phoneport.acoustic.gmm.mixtures import Mixtures
from phoneport.acoustic.porting.emd import state_distances
from phoneport.parallel import thread_count
from phoneport.workflow.step import run_step, step_parser

TARGETS, SOURCES, STATES, GAUSSIANS, DIMENSION = 40, 50, 3, 16, 39


def random_phones(random: np.random.Generator, phones: int) -> Mixtures:
    pdfs = phones * STATES
    centres = np.repeat(random.normal(0, 0.7, (pdfs, DIMENSION)), GAUSSIANS, axis=0)
    return Mixtures(
        np.arange(pdfs + 1) * GAUSSIANS,
        random.dirichlet(np.full(GAUSSIANS, 4), pdfs).ravel(),
        random.normal(centres, 0.5),
        random.lognormal(-1, 0.5, centres.shape),
    )


def by_pot(one: Mixtures, other: Mixtures) -> float:
    gap = (one.means.T[:, :, None] - other.means.T[:, None]) ** 2
    ours, theirs = one.variances.T[:, :, None], other.variances.T[:, None]
    costs = np.ascontiguousarray(((ours + gap) / theirs + (theirs + gap) / ours) / 2 - 1)
    return float(sum(ot.emd2(one.weights, other.weights, each) for each in costs))


@run_step
def main() -> None:
    parser = step_parser(__doc__)
    parser.add_argument(
        "--pot-rows", type=int, default=2, choices=range(1, TARGETS + 1), metavar="N"
    )
    rows = parser.parse_args().pot_rows

    random = np.random.default_rng(0)
    targets, sources = random_phones(random, TARGETS), random_phones(random, SOURCES)
    state_distances(targets.select([0]), sources.select([0]), 1)  # compiles the kernels
    wall, cpu = time.perf_counter(), time.process_time()
    table = state_distances(targets, sources, STATES)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(f"phoneport: {wall:.1f} s on {thread_count()} thread(s), {cpu:.1f} s of CPU")

    cpu = time.process_time()
    peer = [
        by_pot(targets.select([i * STATES + state]), sources.select([j * STATES + state]))
        for i, j, state in np.ndindex(rows, SOURCES, STATES)
    ]
    cpu = (time.process_time() - cpu) * TARGETS / rows
    print(f"POT {ot.__version__}: {cpu:.1f} s of CPU, scaled from {rows} of {TARGETS} rows")
    print(f"largest relative difference: {np.abs(table[:rows].ravel() / peer - 1).max():.1e}")
