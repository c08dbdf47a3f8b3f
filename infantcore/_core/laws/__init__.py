"""A law of mortality with values for its parameters.

Read ``law``. The ``catalogue`` ties each name to its formula and to the ``derivatives`` that a fit
needs, and ``curves`` checks the values.
"""
