"""The error of shapleyTarget, with default settings, on cases whose effects are known.

Run `python -m benchmarks.target_shapley`. It exits with 1 if a target is missed.
"""

import sys
import warnings

import numpy as np

import pysensitivity as ps

# Name, case, runs, seeds, the largest error allowed, and the least gain over plain sampling.
STUDIES = [
    ("Gaussian", ps.gaussian_sum_case(4), 20_000, 50, 0.012, 7),
    ("Gaussian", ps.gaussian_sum_case(7.4), 20_000, 50, 0.01, None),
    ("Beam", ps.cantilever_beam_case(), 200_000, 50, 0.01, None),
    ("Fire spread", ps.fire_spread_case(), 2_000_000, 5, 0.03, None),
]


def errors(case, runs, seeds, **options):
    """Estimates less references, (seeds, inputs)."""
    return np.array(
        [
            ps.shapleyTarget(
                case.model, case.inputs, case.threshold, runs, rng=seed, **options
            ).Shapley["original"]
            - case.Shapley
            for seed in range(1, seeds + 1)
        ]
    )


def rms(values, axis=None):
    return np.sqrt(np.mean(np.square(values), axis=axis))


def plain_error(case, runs, seeds):
    """The error without importance sampling; NaN if some seed sees too few failures to give any."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ps.SensitivityWarning)
        try:
            return rms(errors(case, runs, seeds, sampling=None))
        except ps.OutputError:
            return np.nan


def main():
    print("| Case | p | Runs | Seeds | RMSE | Worst input | `sampling=None` | Target | Met |")
    print("|---" * 9 + "|")
    all_met = True
    for name, case, runs, seeds, most, gain in STUDIES:
        gaps, plain = errors(case, runs, seeds), plain_error(case, runs, seeds)
        met = rms(gaps) <= most and (gain is None or plain >= gain * rms(gaps))
        all_met &= met
        cells = [
            *(name, f"{case.probability:.1e}", f"{runs:,}", str(seeds)),
            *(f"{rms(gaps):.4f}", f"{rms(gaps, axis=0).max():.4f}"),
            "too few failures" if np.isnan(plain) else f"{plain:.4f} ({plain / rms(gaps):.1f}×)",
            f"{most:g}" + f", {gain}×" * bool(gain),
            "yes" if met else "no",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
