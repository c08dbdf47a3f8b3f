"""Chapter 5: a0, the average age at death of those who die in their first year.

``observed`` measures it, ``a0`` applies the published rules, and ``competing_effects`` shows what
moves it. ``fit_a0_model`` estimates the two regressions in ``models``.
"""
