"""What stands behind ``analyze``: every method on every population, and the reports."""
