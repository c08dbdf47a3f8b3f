"""Chapters 1 and 4: life tables from counts, from records and from episodes.

Read ``from_counts``, which calls ``risk_sets`` and ``probabilities``, then ``from_records`` and its
``tally``. Chapter 4 goes from ``delivery_episodes`` through ``transitions`` to ``combine_states``.
"""
