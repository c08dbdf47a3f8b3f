"""Chapter 6: the biometric split of infant mortality into an endogenous and an exogenous part.

Read ``fit_biometric``, then ``postneonatal`` for the slope, ``observed_curve`` for the total and
its errors, and ``fitted_split``. ``fit_biometric_table`` does the same from age groups.
"""
