"""The entry point. Every failure ends as a message and an exit code."""

import io
import os
import sys
from importlib import import_module
from typing import Any, NoReturn

import click

from tdcheck.cli.exits import BAD_INPUT, BROKEN_PIPE, INTERNAL_ERROR, INTERRUPTED
from tdcheck.errors import InputError, Untraceable, clip, debugging, unknown_name

# Each command's module is loaded only when it is needed.
_COMMANDS = {
    "list": "listing",
    "verify": "verify",
    "worst": "worst",
    "search": "search",
    "sweep": "sweep",
    "fuzz": "fuzz",
    "run": "run",
    "report": "report",
}

# These are the headings of --help, with their options. All other options come first.
_SECTIONS = {
    "A quick question": "algorithm at_most when",
    "The model": "objective machines law release_times zero_alpha rates weights preemption premise",
    "Reading the file": "columns instance decimal encoding sheet",
    "Output": "as_json as_csv plot junit export_smt export_coq",
    "Running": "timeout cell_timeout workers scheduler seed store fresh",
}


class _SectionedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = (each for each in self.params if isinstance(each, click.Option))
        left = {each.name: row for each in options if (row := each.get_help_record(ctx))}
        sections = {
            title: [left.pop(name) for name in names.split() if name in left]
            for title, names in _SECTIONS.items()
            if len(left.keys() & names.split()) > 1
        }
        for title, rows in {"Options": list(left.values()), **sections}.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> Any:
        if cmd_name not in _COMMANDS:
            raise unknown_name("command", cmd_name, _COMMANDS)
        from tdcheck.report.terminal import reserved

        plain = import_module(f"tdcheck.cli.{_COMMANDS[cmd_name]}").command
        return _SectionedCommand(
            cmd_name,
            callback=reserved()(plain.callback),
            params=plain.params,
            help=plain.help,
            short_help=plain.short_help,
        )


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="tdcheck")
def tdcheck() -> None:
    """Check approximation-ratio claims about time-dependent scheduling.

    Start with: tdcheck verify theorem-ectf
    """


def run(arguments: list[str] | None = None) -> int:
    try:
        code = tdcheck.main(arguments, "tdcheck", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        return INTERRUPTED
    except (InputError, Untraceable) as error:
        return _fail(str(error), BAD_INPUT)
    except (BrokenPipeError, SystemExit):  # Click and Rich exit on a closed pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except Exception as error:
        if debugging():
            raise
        fault = f"{type(error).__name__}: {clip(str(error), 200)}"
        return _fail(f"a fault in tdcheck ({fault}); TDCHECK_DEBUG=1 shows where", INTERNAL_ERROR)
    return code or 0


def _fail(message: str, code: int) -> int:
    from tdcheck.report.terminal import warn

    warn(message, "error")
    return code


def main() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would give a file or a pipe a code page that has no β.
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    sys.exit(run())
