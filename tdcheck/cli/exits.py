"""Exit codes other than those of verdicts."""

SUCCESS, BAD_INPUT, UNFINISHED, INTERNAL_ERROR, INTERRUPTED, BROKEN_PIPE = 0, 2, 3, 70, 130, 141


def exit_after(interrupted: bool, finished: bool = True) -> int:
    """Return the exit code of a command that gives no verdict."""
    if interrupted:
        return INTERRUPTED
    return SUCCESS if finished else UNFINISHED
