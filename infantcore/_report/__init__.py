"""What stands behind ``infantcore analyze``: every method on every population, and the reports."""
