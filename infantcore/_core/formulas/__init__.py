"""The curves and rules that the methods fit or apply, each under its equation and its source.

``hazards`` has the laws of mortality, ``law_integrals`` their closed-form integrals, and
``frailty``, ``birth_hump``, ``a0_rules``, ``log_cube`` and ``exposure`` what their names say.
"""
