"""Chapter 10: mortality from a survey's birth histories.

Start with ``rates``, the two standard estimators. ``fit_survey`` fits a law, and ``design`` holds
what they share: windows, groups and clusters.
"""
