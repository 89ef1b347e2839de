"""Least time: the exact search over schedules, and its turns with the bound from vehicle routes."""
