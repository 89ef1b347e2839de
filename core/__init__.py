"""What every solver stands on: the numbered network, the best plan and bound so far, HiGHS and numba."""
