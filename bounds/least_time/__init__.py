"""Least time: an exact search over schedules, and a bound that follows each vehicle and its waiting."""
