"""The entry point: parse, run, and turn failures into one plain message.

Only what loads at once is imported at the top, so that Ctrl-C is heard from the start.
"""

import _thread
import io
import os
import signal
import sys
from collections.abc import Sequence

_INTERRUPTED = 130


class _Interrupts:
    """Hears Ctrl-C for a process that is shw's own.

    A library that is being imported, or a compiler's callback, may turn a KeyboardInterrupt into another
    error, or print it and go on. So at the start Ctrl-C ends the process, and later it is remembered.
    """

    def __init__(self) -> None:
        self.working = self.heard = False

    def listen(self) -> None:
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a background job ignores it
            signal.signal(signal.SIGINT, self._hear)
            sys.unraisablehook = self._raise_again

    def _hear(self, *_: object) -> None:
        if not self.working:
            os.write(2, b"shw: interrupted.\n")
            os._exit(_INTERRUPTED)
        self.heard = True
        raise KeyboardInterrupt

    def _raise_again(self, lost: "sys.UnraisableHookArgs") -> None:
        if not issubclass(lost.exc_type, KeyboardInterrupt):
            return sys.__unraisablehook__(lost)
        import threading

        threading.Timer(0.05, _thread.interrupt_main).start()  # once this hook has returned


def main(argv: Sequence[str] | None = None) -> int:
    interrupts = _Interrupts()
    if argv is None:  # run as a command, not called by another program
        interrupts.listen()
        from shw_app.serving import collector

        collector.collect_rarely()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a terminal without µ or ° still gets the numbers
    try:
        return _run(argv, interrupts)
    except BaseException as error:
        if isinstance(error, SystemExit) or not (interrupts.heard or isinstance(error, KeyboardInterrupt)):
            raise
        return _fail("interrupted. The same command resumes a simulation where it stopped.", _INTERRUPTED)
    finally:
        interrupts.working = False


def _run(argv: Sequence[str] | None, interrupts: _Interrupts) -> int:
    from .parser import parse

    args = parse(argv)
    import logging

    from shw_core.base import Advice, ShwError

    from . import commands
    from .terminal import Telling, flush

    log, handler = logging.getLogger("shw"), Telling(logging.WARNING)
    if args.command != "serve":  # a server has a log of its own
        log.addHandler(handler)
    try:
        interrupts.working = True
        getattr(commands, args.command)(args)
        flush()
    except ShwError as error:
        if interrupts.heard:  # it was taken for a failure of whatever it broke into
            raise
        return _fail(Advice("error: ", error.advice), 1)
    except MemoryError:
        return _fail("error: out of memory. Try a lower --nside, or fewer --workers, skies or angles.", 1)
    except BrokenPipeError:  # as in: shw stats wmap | head
        pass
    finally:
        log.removeHandler(handler)
    return 0


def _fail(message: str, status: int) -> int:
    from shw_core.base import Advice

    from .terminal import tell

    tell(Advice("shw: ", message))
    return status
