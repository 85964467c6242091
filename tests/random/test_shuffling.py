import numpy as np
import pytest

from pysensitivity.random.stream import NumpyStream, RStream

STREAMS = {
    "Rejection": lambda: RStream(4),
    "Rounding": lambda: RStream(4, rounding=True),
    "NumPy": lambda: NumpyStream(np.random.default_rng(4)),
}


@pytest.mark.parametrize("kind", STREAMS)
@pytest.mark.parametrize(
    ("count", "n", "size"),
    [(2, n, n) for n in (4, 32, 1001, 2001, 2048, 33_500)]
    + [(20, 64, 64), (20, 65, 65), (150, 500, 500), (17, 2100, 2100), (2, 2049, 1025)]
    + [(2, 5000, 4000), (0, 3000, 3000)],
)
def test_every_fast_path_draws_as_one_pick_after_another(kind, count, n, size):
    ours, plain = STREAMS[kind](), STREAMS[kind]()
    expected = []
    for picks in plain.below(np.tile(n - np.arange(size), (count, 1))).tolist():
        pool = list(range(n))
        for pick in picks:
            expected.append(pool[pick])
            pool[pick] = pool[-1]
            pool.pop()
    np.testing.assert_array_equal(ours.permutations(count, n, size).ravel(), expected)
    assert ours.uniform(1) == plain.uniform(1)
