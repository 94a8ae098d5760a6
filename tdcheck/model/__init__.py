"""Exact numbers, jobs, shops, schedules and objectives: what every engine asks.

Start with `jobs`, which declares the fields of a job, and `shop`, whose `step` runs one job.
"""
