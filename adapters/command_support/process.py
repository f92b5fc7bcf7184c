"""How every command reports trouble and ends."""

import gc
import logging
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from types import FrameType
from typing import Any, NoReturn

import click

from align_plugin import AlignError, AlignWarning

from .presentation import adopt


@lru_cache(maxsize=1024)  # a file that is read twice warns twice
def _say_once(line: str) -> None:
    click.echo(line, err=True)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    _say_once(f"align-plugin: warning: {message}")


def _terminate(number: int, _frame: FrameType | None) -> None:
    raise SystemExit(128 + number)  # unwinding removes unfinished outputs


def run(command: click.Command, arguments: Sequence[str] | None, name: str) -> NoReturn:
    """Run a command as the whole process: notes go to standard error, and faults are one line."""
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("align-plugin: %(message)s"))
    logging.getLogger("align_plugin").addHandler(handler)
    logging.getLogger("align_plugin").setLevel(logging.INFO)
    warnings.showwarning = _show_warning
    warnings.simplefilter("always", AlignWarning)
    signal.signal(signal.SIGTERM, _terminate)
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        signal.signal(signal.SIGHUP, _terminate)
    gc.set_threshold(100_000)  # a run makes many objects and no garbage
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    status, problem = 0, None
    try:
        context = adopt(command).make_context(name, arguments)
        with context:
            command.invoke(context)
        if sys.stdout is not None:
            sys.stdout.flush()
    except click.exceptions.Exit as request:
        status = request.exit_code
    except click.ClickException as error:
        error.show()
        status = error.exit_code
    except AlignError as error:
        status, problem = 1, str(error)
    except MemoryError:
        status, problem = 1, "out of memory; lower --threads or --max-table, or split long lines"
    except BrokenPipeError:
        _leave(0)
    except OSError as error:  # such as a full disk behind standard output
        status, problem = 1, str(error)
    except KeyboardInterrupt:
        _leave(130)
    except SystemExit as request:
        _leave(request.code if isinstance(request.code, int) else 1)
    if problem:
        click.echo(f"align-plugin: error: {problem}", err=True)
        _leave(status)
    gc.freeze()  # spares the interpreter a last collection
    sys.exit(status)


def _leave(status: int) -> NoReturn:
    """Exit without waiting for worker threads, or retrying a write that has failed."""
    for stream in (sys.stdout, sys.stderr):
        if stream is not None:
            with suppress(OSError):
                stream.flush()
    os._exit(status)
