import numpy as np
import pytest

from pysensitivity.designs.shuffling import shuffles
from pysensitivity.random.stream import NumpyStream, RStream

STREAMS = {
    "Rejection": lambda: RStream(4),
    "Rounding": lambda: RStream(4, rounding=True),
    "NumPy": lambda: NumpyStream(np.random.default_rng(4)),
}


@pytest.mark.parametrize("kind", STREAMS)
@pytest.mark.parametrize(
    ("n", "size"),
    [(5, 5), (1001, 1001), (2048, 2048), (2049, 1025), (5000, 4000), (33_500, 33_500)],
)
def test_same_draws_as_the_stream(kind, n, size):
    ours, plain = STREAMS[kind](), STREAMS[kind]()
    np.testing.assert_array_equal(shuffles(ours, 2, n, size), plain.permutations(2, n, size))
    assert ours.uniform(1) == plain.uniform(1)
