"""Running independent tasks in processes that can be stopped at any moment."""
