"""Chapter 7: how two populations differ, and how sure that is.

Start with ``compare``. ``cohort`` holds one population, and ``limits`` the intervals.
"""
