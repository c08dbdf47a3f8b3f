"""Chapter 2: fit a law by Poisson likelihood, and simulate what could produce it.

Read ``fit_hazard``, then ``likelihood``, which gives each interval its rate, and ``fitted_law``.
``simulate`` has the shocks and the frailty.
"""
