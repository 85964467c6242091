import itertools

import numpy as np
import pytest
from SALib.sample.morris.local import LocalOptimisation
from scipy.spatial.distance import cdist

import pysensitivity as ps
from pysensitivity.screening import campolongo


def trajectories(p, r, seed, levels=6, **options):
    design = {"type": "oat", "levels": levels, "grid.jump": levels // 2}
    return ps.morris(None, p, r, design, rng=seed, **options).X.to_numpy().reshape(-1, p + 1, p)


def spread(paths):
    return np.linalg.norm([cdist(a, b).sum() for a, b in itertools.combinations(paths, 2)])


@pytest.mark.parametrize("exhaustive", [True, False])
@pytest.mark.parametrize(("p", "r", "count"), [(4, 2, 12), (5, 4, 10), (8, 6, 9)])
def test_small_cases_match_brute_force(p, r, count, exhaustive, monkeypatch):
    if not exhaustive:
        monkeypatch.setattr(campolongo, "_ENUMERATED", 0)
    best = max(map(spread, itertools.combinations(trajectories(p, count, 1), r)))
    chosen = trajectories(p, (r, count), 1, selection="campolongo")
    assert len(chosen) == r and spread(chosen) == pytest.approx(best)


@pytest.mark.parametrize(
    ("p", "r", "count", "seed"), [(5, 6, 40, 1), (6, 10, 35, 2), (12, 8, 45, 3)]
)
def test_spread_is_at_least_salibs(p, r, count, seed):
    candidates = trajectories(p, count, seed)
    theirs = LocalOptimisation().find_local_maximum(candidates.reshape(-1, p), count, p, r)
    ours = trajectories(p, (r, count), seed, selection="campolongo")
    assert len(np.unique(ours, axis=0)) == r
    assert spread(ours) >= spread(candidates[theirs]) * (1 - 1e-12)


def test_distances_in_blocks_are_the_plain_sums(monkeypatch):
    monkeypatch.setattr(campolongo, "_BLOCK", 50)
    paths = trajectories(3, 8, 1)
    expected = [[cdist(a, b).sum() * (a != b).any() for a in paths] for b in paths]
    np.testing.assert_allclose(campolongo.trajectory_distances(paths), expected, rtol=1e-8)


def test_units_do_not_sway_the_choice():
    plain = trajectories(4, (3, 12), 1, selection="campolongo")
    stretched = trajectories(4, (3, 12), 1, selection="campolongo", bsup=[1, 1e4, 1, 1e-3])
    np.testing.assert_allclose(stretched / [1, 1e4, 1, 1e-3], plain)
