"""Chapter 3: how much of a fall in risk comes from the loss of those most at risk.

Read ``mixture`` and ``kitagawa`` first. ``decompose_change`` applies the second to a life table,
and ``vaupel_zhang`` to curves, which come from ``fit_multilevel``. ``fit_frailty`` stands alone.
"""
