"""Hands slow work to other processes, of lower priority, so that it never holds up a drag or a save."""

import asyncio
import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import TypeVar, cast

from backstride.editor.server import worker
from backstride.editor.server.advice import for_the_page
from backstride.editor.server.worker import Line
from loops.errors import BackstrideError

# A search, the other assemblies, a download and a target can all be under way. More than that wait their turn.
_MOST_AT_ONCE = 4
# Seconds that a process has to tidy up and end before it is killed.
_GRACE = 2.0

_Result = TypeVar("_Result")


class Watch:
    """Follows one job. `progress` is the last that it reported."""

    def __init__(self) -> None:
        self.progress: object = None
        self.orders: asyncio.StreamWriter | None = None

    def ask_to_stop(self) -> None:
        if self.orders:
            self.orders.write(worker.framed(worker.STOP))


class Background:
    """One process is kept between jobs, which saves loading the solver again."""

    def __init__(self) -> None:
        self._turns = asyncio.Semaphore(_MOST_AT_ONCE)
        self._idle: asyncio.subprocess.Process | None = None
        self._alive: set[asyncio.subprocess.Process] = set()
        self._endings: set[asyncio.Task[None]] = set()
        # Closing waits for a process that is being started, so as to end that too.
        self._starting = asyncio.Lock()
        self._is_closed = False

    async def run(
        self, job: Callable[[Line], _Result], seconds: float, watch: Watch | None = None
    ) -> tuple[_Result, list[str]]:
        """The job's result and its notes. It must be fit to pickle. Cancelling the call ends its process."""
        async with self._turns:
            async with self._starting:
                process, is_free = await self._process(), False
            try:
                async with asyncio.timeout(seconds):
                    kind, content = await _outcome(process, pickle.dumps(job), watch or Watch())
                is_free = kind != "failed"
            except TimeoutError:
                raise BackstrideError(f"This took more than {seconds:g} seconds, and was given up.") from None
            except (asyncio.IncompleteReadError, ConnectionError):
                raise BackstrideError("The process that was doing this ended before it was done.") from None
            finally:
                if watch:
                    watch.orders = None
                if is_free and not self._idle:
                    self._idle = process
                else:
                    self._end(process)
        if kind == "refused":
            raise BackstrideError(for_the_page(str(content)))
        if kind == "failed":
            raise RuntimeError(f"A background job failed.\n{content}")
        result, notes = cast(tuple[_Result, list[str]], content)
        return result, list(dict.fromkeys(map(for_the_page, notes)))

    async def close(self) -> None:
        async with self._starting:
            self._is_closed = True
        for process in list(self._alive):
            self._end(process)
        await asyncio.gather(*self._endings)

    async def _process(self) -> asyncio.subprocess.Process:
        if self._is_closed:
            raise BackstrideError("The editor is stopping.")
        process, self._idle = self._idle, None
        if process and process.returncode is not None:
            self._end(process)
            process = None
        if not process:
            self._alive.add(process := await _start())
        return process

    def _end(self, process: asyncio.subprocess.Process) -> None:
        if process in self._alive:
            self._alive.remove(process)
            self._endings.add(ending := asyncio.create_task(_ended(process)))
            ending.add_done_callback(self._endings.discard)


async def _start() -> asyncio.subprocess.Process:
    # In a group of its own it is deaf to Ctrl-C from the start. A session of its own would do too, but Linux shares
    # the cores equally between sessions, whatever their priority.
    if sys.platform == "win32":
        group, flags = None, subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.BELOW_NORMAL_PRIORITY_CLASS
    else:
        group, flags = 0, 0
    # It imports what this process would, and nothing else from the working folder.
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    try:
        return await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", worker.__name__),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=environment,
            process_group=group,
            creationflags=flags,
        )
    except OSError as error:
        raise BackstrideError(f"No process could be started for this: {error.strerror}.") from None


async def _outcome(process: asyncio.subprocess.Process, job: bytes, watch: Watch) -> tuple[worker.Kind, object]:
    assert process.stdin and process.stdout
    process.stdin.write(worker.framed(job))
    watch.orders = process.stdin
    while True:
        (length,) = worker.LENGTH.unpack(await process.stdout.readexactly(worker.LENGTH.size))
        kind, content = pickle.loads(await process.stdout.readexactly(length))
        if kind != "progress":
            return kind, content
        watch.progress = content


async def _ended(process: asyncio.subprocess.Process) -> None:
    assert process.stdin
    process.stdin.close()
    with contextlib.suppress(TimeoutError):
        await asyncio.wait_for(process.wait(), _GRACE)
    with contextlib.suppress(ProcessLookupError, PermissionError):
        process.kill()
    with contextlib.suppress(TimeoutError):
        await asyncio.wait_for(process.wait(), _GRACE)
