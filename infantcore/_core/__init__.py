"""The mathematics, by the book's topics. It reads no file, and neither draws nor prints.

Start in ``formulas``, which has the laws, the hump, the log cube and the rules for a0. Each topic's
folder then holds one chapter's methods, each under its equation, and its ``__init__.py`` says in
which order to read it.

===============  =======  ==========================================================
Folder           Chapter  What it does
===============  =======  ==========================================================
``life_tables``  1, 4     Counts deaths, exposure and those at risk
``laws``         1, 2     Turns a formula and its parameters into a ``Law``
``hazard``       2        Fits a law to a life table, and simulates its mechanisms
``selection``    3        Measures selection among strata, and fits frailty
``birth_hump``   4        Fits the hump, and splits differences between populations
``average_age``  5        Measures, predicts and models a0
``log_cube``     6        Splits mortality into an endogenous and an exogenous part
``graduation``   7        Spreads broad age groups over days
``comparison``   7        Sets two populations against each other, with limits
``under_five``   9        Learns a model life table, and predicts from it
``surveys``      10       Estimates rates and laws from birth histories
===============  =======  ==========================================================

Two folders serve them all, and know nothing of infants: ``numerics`` finds peaks, integrates and
samples, and ``results`` holds what every fit shows.
"""
