"""Which inputs make a cantilever beam fail: target Shapley effects beside the published ones."""

import pysensitivity as ps


def run():
    beam = ps.cantilever_beam_case()
    x = ps.shapleyTarget(beam.model, beam.inputs, beam.threshold, N=200_000, rng=1)
    print("\n=== shapleyTarget: a cantilever beam with correlated dimensions, seed 1")
    print(x)
    both = x.Shapley["original"].to_frame("pysensitivity").assign(published=beam.Shapley)
    print("\nBeside Demange-Chryst, Bachoc and Morio (2022):")
    print(both.to_string(float_format="{:.3f}".format))
    yield "beam", x
