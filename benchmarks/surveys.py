"""Five rates in three windows with jackknife errors, against refitting without each cluster."""

import numpy as np
from _timing import machine, seconds

import infantcore as ic

births, refits = ic.datasets.load("dhs-model"), []


def refit() -> None:
    for cluster in births["cluster"].unique():
        refits.append(ic.survey_rates(births[births["cluster"] != cluster])["estimate"])


ours, peer = seconds(lambda: ic.survey_rates(births)), seconds(refit, repeats=1)
rates = ic.survey_rates(births)
spread = ((np.array(refits) - rates["estimate"].to_numpy()) ** 2).mean(axis=0)
np.testing.assert_allclose(rates["se"], np.sqrt((len(refits) - 1) * spread))
print(f"{machine()}\nRefitting {peer:.1f} s, ours {ours:.3f} s, ratio {peer / ours:.0f}")
for clusters in 1000, 10_000:
    large = ic.simulate_survey(ic.Law("pareto", a=0.02, c=1), clusters, 100, seed=1)
    print(f"{len(large):,} births: {seconds(lambda b=large: ic.survey_rates(b), 2):.2f} s")
