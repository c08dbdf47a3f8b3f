"""Chapter 9: the under-five model of Guillot and others.

Read ``fit_under_five_model``, which estimates it, and then ``model``, which predicts from it.
"""
