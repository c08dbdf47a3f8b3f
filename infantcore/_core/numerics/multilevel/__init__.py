"""The solver of a Poisson mixed model in nested groups, in time proportional to their number."""
