"""Searches, integrals and samplers. They take any model, and know nothing of infants."""
