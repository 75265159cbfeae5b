"""The core channel of VXI-11: ONC RPC calls over TCP, to link, write, read and clear. It has no portmapper."""

import struct
import time
from collections.abc import Callable
from dataclasses import dataclass

from simulators.emulators.emulator import Emulator
from simulators.emulators.gateway import Gateway

_CORE_PROGRAM = 0x0607AF
_CREATE_LINK, _WRITE, _READ, _CLEAR, _DESTROY_LINK = 10, 11, 12, 15, 23
_SUCCESS, _NO_SUCH_PROGRAM, _NO_SUCH_PROCEDURE, _GARBAGE = 0, 1, 3, 4
_NO_ERROR, _NO_SUCH_DEVICE, _INVALID_LINK, _TIMED_OUT = 0, 3, 4, 15
_END_FLAG, _TERMINATOR_FLAG = 8, 128
_COUNT_REACHED, _TERMINATOR_SEEN, _END_SEEN = 1, 2, 4
_LAST_FRAGMENT = 1 << 31
_LINK = 1
_LARGEST_WRITE = 16384


class _Fields:
    """Reads XDR, which is made of big-endian words."""

    def __init__(self, data: bytes) -> None:
        self._data = data

    def words(self, count: int) -> tuple[int, ...]:
        words, self._data = struct.unpack_from(f">{count}I", self._data), self._data[4 * count :]
        return words

    def opaque(self) -> bytes:
        (size,) = self.words(1)
        value, self._data = self._data[:size], self._data[size + -size % 4 :]
        return value


def _reply(call: int, *words: int, data: bytes | None = None, status: int = _SUCCESS) -> bytes:
    # A reply that was accepted, with an empty verifier.
    body = struct.pack(f">{6 + len(words)}I", call, 1, 0, 0, 0, status, *words)
    if data is not None:
        body += struct.pack(">I", len(data)) + data + bytes(-len(data) % 4)
    return struct.pack(">I", _LAST_FRAGMENT | len(body)) + body


@dataclass(frozen=True)
class _Read:
    call: int
    most: int
    terminator: bytes | None
    until: float


class Vxi11Gateway(Gateway):
    def __init__(self, instrument: Emulator, talk: Callable[[bytes], bytes]) -> None:
        super().__init__(instrument, talk)
        self._stream = self._record = b""
        self._read: _Read | None = None
        self._is_linked = False

    def hang_up(self) -> None:
        self._stream = self._record = b""
        self._read, self._is_linked = None, False

    def exchange(self, data: bytes) -> bytes:
        self._stream += data
        replies = b""
        while len(self._stream) >= 4:
            mark = int.from_bytes(self._stream[:4])
            end = 4 + mark % _LAST_FRAGMENT
            if len(self._stream) < end:
                break
            self._record, self._stream = self._record + self._stream[4:end], self._stream[end:]
            if mark & _LAST_FRAGMENT:
                record, self._record = self._record, b""
                replies += self._answer(record)
        self.listen()
        return replies + self._finish_read()

    def _answer(self, record: bytes) -> bytes:
        fields, call = _Fields(record), int.from_bytes(record[:4])
        try:
            _call, _kind, _rpc_version, program, _version, procedure = fields.words(6)
            for _credentials_then_verifier in range(2):
                fields.words(1)
                fields.opaque()
            if program != _CORE_PROGRAM:
                return _reply(call, status=_NO_SUCH_PROGRAM)
            return self._carry_out(call, procedure, fields)
        except struct.error:
            self.instrument.rejected.append(f"{record[:40]!r}: no RPC call")
            return _reply(call, status=_GARBAGE)

    def _carry_out(self, call: int, procedure: int, fields: _Fields) -> bytes:
        if procedure == _CREATE_LINK:
            fields.words(3)
            self._is_linked = fields.opaque().lower() == b"inst0"
            return _reply(call, _NO_ERROR if self._is_linked else _NO_SUCH_DEVICE, _LINK, 0, _LARGEST_WRITE)
        if procedure not in (_WRITE, _READ, _CLEAR, _DESTROY_LINK):
            self.instrument.rejected.append(f"VXI-11 procedure {procedure}: not emulated")
            return _reply(call, status=_NO_SUCH_PROCEDURE)
        if fields.words(1) != (_LINK,) or not self._is_linked:
            return _reply(call, _INVALID_LINK, *[0] * {_WRITE: 1, _READ: 2}.get(procedure, 0))
        if procedure == _WRITE:
            _timeout_ms, _lock_ms, flags = fields.words(3)
            message = fields.opaque()
            self.write(message.removesuffix(b"\n") + b"\n" if flags & _END_FLAG else message)
            return _reply(call, _NO_ERROR, len(message))
        if procedure == _READ:
            most, timeout_ms, _lock_ms, flags, character = fields.words(5)
            terminator = bytes([character % 256]) if flags & _TERMINATOR_FLAG else None
            self._read = _Read(call, most, terminator, time.monotonic() + timeout_ms / 1000)
            return b""
        if procedure == _CLEAR:
            self.clear_device()
        else:
            self._is_linked = False
        return _reply(call, _NO_ERROR)

    def _finish_read(self) -> bytes:
        read = self._read
        if read is None or (not self.unread and time.monotonic() < read.until):
            return b""
        self._read = None
        if not self.unread:
            return _reply(read.call, _TIMED_OUT, 0, data=b"")
        data, reason = self.unread[: read.most], 0
        if read.terminator and read.terminator in data:
            data, reason = data[: data.index(read.terminator) + 1], _TERMINATOR_SEEN
        self.unread = self.unread[len(data) :]
        if len(data) == read.most:
            reason |= _COUNT_REACHED
        if not self.unread:
            reason |= _END_SEEN
        return _reply(read.call, _NO_ERROR, reason, data=data)
