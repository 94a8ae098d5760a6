"""Exact numbers, jobs, instances, schedules and their optimum."""
