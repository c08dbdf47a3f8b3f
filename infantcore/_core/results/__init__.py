"""What every fit shows: its estimates, curves, intervals and notes."""
