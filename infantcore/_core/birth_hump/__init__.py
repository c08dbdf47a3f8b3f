"""Chapter 4: feto-infant mortality as a falling baseline plus a rise around term.

Read ``shapes``, ``fit_birth_hump``, ``likelihood`` and ``fitted_hump``. ``difference`` applies
``horiuchi`` to two fits, and ``causes`` fits a hump to each cause of death.
"""
