"""Chapter 4: feto-infant mortality as a falling baseline plus a rise around term.

Read ``shapes``, ``fit_birth_hump``, ``likelihood`` and ``fitted_hump``. ``weekly_hazards`` only
serves the search. ``difference`` applies ``horiuchi`` to two fits, and ``causes`` fits each cause.
"""
