"""Chapter 7: from a few broad age groups to days or hours, and to the mean age at death.

Read ``curve``, then ``graduate``. ``reference`` has the regression that shapes the last group, and
``follow_up`` allows for censoring.
"""
