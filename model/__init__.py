"""Pyomo models, cuts, lower bounds and the HiGHS driver."""
