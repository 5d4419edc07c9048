"""Answering a daemon's calls to this process's simulators.

Each daemon that we start inherits a pipe for its calls and one for the replies, and a thread of
ours serves them. server/base/parent.h has the messages.

What a function raises is kept here under a number.
The daemon's error quotes that number, so the client can raise the same exception in the caller.
"""

import io
import itertools
import os
import re
import secrets
import struct
import threading
import weakref
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .arrays import as_array
from .errors import Error, Fault, InvalidInput

if TYPE_CHECKING:
    from .simulator import Simulator

_CALL, _REPLY = struct.Struct("=5Q"), struct.Struct("=Q")
_SUCCESS = _REPLY.pack(0)
_DOUBLE = np.dtype(np.float64)
_FUNCTIONS = "advance", "valid", "cost"
_HEADER_NUMBERS = _CALL.size // 8
_MOST_NUMBERS = _HEADER_NUMBERS + 4096 * 64  # in a call
_MOST_QUOTED_BYTES = 300
_KEPT_LAYOUTS = 1024

# A result needs its simulator for pictures, and the caller may not have kept it. So the latest are
# kept here, and as many exceptions.
_KEPT = 64

turn = threading.RLock()  # held while a function runs, so that none need be safe for threads

_handles: "weakref.WeakKeyDictionary[Simulator, int]" = weakref.WeakKeyDictionary()
_simulators: "weakref.WeakValueDictionary[int, Simulator]" = weakref.WeakValueDictionary()
_latest: "deque[Simulator]" = deque(maxlen=_KEPT)
_halted: set[int] = set()
_exceptions: deque[tuple[int, BaseException]] = deque(maxlen=_KEPT)
_numbers = itertools.count(1)
_channels: "set[Channel]" = set()
_lock = threading.Lock()  # for the handles and the channels
_this_thread = threading.local()


def _renew_locks() -> None:
    global turn, _lock
    turn, _lock = threading.RLock(), threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_locks)


def register(simulator: "Simulator") -> int:
    """Returns the handle by which a request names it."""
    if getattr(_this_thread, "is_serving", False):
        raise InvalidInput("a simulator's function cannot itself plan with a simulator")
    with _lock:
        handle = _handles.setdefault(simulator, secrets.randbits(52))
        _simulators[handle] = simulator
        _halted.discard(handle)
        if simulator not in _latest:
            _latest.append(simulator)
        for channel in list(_channels):
            channel.start()
    return handle


@contextmanager
def halted(simulator: "Simulator | None") -> Iterator[None]:
    """Fails its calls. Only that stops a daemon from measuring it for a job that is yet to start.

    If the block raises, they go on failing until the simulator is next put in a request.
    """
    handles = {_handles[simulator]} if simulator and simulator in _handles else set()
    _halted.update(handles)
    yield
    _halted.difference_update(handles)


# ---- Serving -------------------------------------------------------------------------------------


@dataclass(frozen=True, slots=True)
class _Call:
    """What a header says, with views of the rows that follow it."""

    handle: int
    simulator: "Callable[[], Simulator | None]"
    name: str  # of the function
    states: NDArray[np.float64]
    controls: NDArray[np.float64] | None
    size: int  # in bytes, with the header
    shape: tuple[int, ...]  # of the result


def _lay_out(numbers: NDArray[np.float64], *header: int) -> _Call:
    handle, function, count, state_size, control_size = header
    middle = _HEADER_NUMBERS + count * state_size
    end = middle + count * control_size
    simulator = _simulators.get(handle)
    return _Call(
        handle,
        weakref.ref(simulator) if simulator else lambda: None,
        _FUNCTIONS[function],
        numbers[_HEADER_NUMBERS:middle].reshape(count, state_size),
        numbers[middle:end].reshape(count, control_size) if control_size else None,
        size=8 * end,
        shape=(count,) if function else (count, state_size),
    )


def _pipe() -> list[io.FileIO]:
    """Its ends have numbers above 2, even in a process that has closed its standard streams."""
    import fcntl  # Windows has none, and must still import the client.

    ends = []
    for descriptor, mode in zip(os.pipe(), "rw", strict=True):
        ends.append(io.FileIO(fcntl.fcntl(descriptor, fcntl.F_DUPFD_CLOEXEC, 3), mode))
        os.close(descriptor)
    return ends


class Channel:
    """To one daemon. It has no thread until there is a simulator."""

    def __init__(self) -> None:
        self._calls, self._their_calls = _pipe()
        self._their_replies, self._replies = _pipe()
        self._thread: threading.Thread | None = None
        with _lock:
            _channels.add(self)

    @contextmanager
    def lent(self) -> Iterator[tuple[int, int]]:
        """The descriptors for the daemon to inherit: for its calls, and for the replies."""
        with self._their_calls, self._their_replies:
            yield self._their_calls.fileno(), self._their_replies.fileno()

    def start(self) -> None:
        if not self._thread:
            self._thread = threading.Thread(target=self._serve, name="mabrrt", daemon=True)
            self._thread.start()

    def close(self) -> None:
        """A thread that still runs closes the pipes itself, when the daemon has gone."""
        with _lock:
            _channels.discard(self)
        if not (self._thread and self._thread.is_alive()):
            self._calls.close()
            self._replies.close()

    def _serve(self) -> None:
        _this_thread.is_serving = True
        numbers = np.empty(_MOST_NUMBERS)
        buffer = numbers.data.cast("B")
        receive, send, unpack = self._calls.readinto, self._replies.write, _CALL.unpack_from
        # The same few headers recur, and a call is so brief that making its views would show.
        lay_out = lru_cache(_KEPT_LAYOUTS)(partial(_lay_out, numbers))
        # A search tries wild states, and discards what is not finite.
        with self._calls, self._replies, suppress(OSError, EOFError), np.errstate(all="ignore"):
            while True:
                size = receive(buffer)
                if size < _CALL.size:
                    size = self._receive_rest(buffer, size, _CALL.size)
                call = lay_out(*unpack(buffer))
                if size < call.size:
                    self._receive_rest(buffer, size, call.size)
                reply = _answer(call)
                while reply:
                    reply = reply[send(reply) :]

    def _receive_rest(self, buffer: memoryview, size: int, wanted: int) -> int:
        while size < wanted:
            if not (more := self._calls.readinto(buffer[size:])):
                raise EOFError
            size += more
        return size


def _answer(call: _Call) -> bytes:
    name, shape = call.name, call.shape
    try:
        function = getattr(call.simulator(), name, None)
        if function is None:
            raise _complaint(name, "is gone; keep the Simulator for as long as its plans are used")
        if call.handle in _halted:
            raise KeyboardInterrupt
        with turn:
            if call.controls is None:
                result = function(call.states.copy())
            else:
                result = function(call.states.copy(), call.controls.copy())
        is_ready = type(result) is np.ndarray and result.dtype is _DOUBLE and result.shape == shape
        if not is_ready or name == "valid":
            result = as_doubles(result, name, shape)
        reply: bytes = _SUCCESS + result.tobytes()
    except BaseException as exception:
        reply = _failure(name, exception)
    return reply


# ---- Results -------------------------------------------------------------------------------------


def _complaint(name: str, detail: str) -> InvalidInput:
    return InvalidInput([Fault("/system", f"the simulator's {name} {detail}")])


def _misshapen(name: str, what: str, shape: tuple[int, ...]) -> InvalidInput:
    rows = f"{shape[0]} row{'s' * (shape[0] > 1)}"
    return _complaint(name, f"returned {what}; for {rows} it must return an array of shape {shape}")


def as_doubles(result: Any, name: str, shape: tuple[int, ...]) -> NDArray[np.float64]:
    """What the function of that name returned, in that shape; or a complaint about it."""
    if result is None:
        raise _misshapen(name, "None", shape)
    try:
        array = as_array(result)
    except ValueError:
        raise _misshapen(name, "rows of different lengths", shape) from None
    if name == "valid" and array.dtype.kind != "b" and not np.isin(array, (0, 1)).all():
        raise _complaint(name, f"must return booleans, and returned other {array.dtype} values")
    # A column will do for a list, and a lone row may have been squeezed.
    if array.shape not in (shape, (*shape, 1)) and array.shape != tuple(n for n in shape if n != 1):
        raise _misshapen(name, f"the shape {array.shape}", shape)
    if array.dtype.kind not in "fiub":
        raise _complaint(name, f"must return real numbers, not {array.dtype}")
    return array.astype(np.float64, copy=False).reshape(shape)


# ---- Failures ------------------------------------------------------------------------------------


def _failure(name: str, exception: BaseException) -> bytes:
    number = next(_numbers)
    _exceptions.append((number, exception))
    text = f"the simulator's {name} raised {type(exception).__name__}"
    with suppress(Exception):
        text += f": {exception}"
    message = text.encode("ascii", "replace").replace(b"\0", b" ")[:_MOST_QUOTED_BYTES]
    message += b" (exception %d)" % number
    return _REPLY.pack(len(message)) + message


class SimulatorFailed(InvalidInput):
    """Carries a function's exception, as its `__cause__`, through the client's own handlers."""


def failure_in(detail: str) -> Error | None:
    """What to raise for one of the daemon's messages, if it tells of a simulator that failed."""
    if not detail.startswith("the simulator"):
        return None
    failure = SimulatorFailed([Fault("/system", detail)])
    if quoted := re.search(r"\(exception (\d+)\)$", detail):
        failure.__cause__ = dict(_exceptions.copy()).get(int(quoted[1]))
    return failure


def unwrapped(failure: SimulatorFailed) -> BaseException:
    return failure.__cause__ or InvalidInput(failure.faults)
