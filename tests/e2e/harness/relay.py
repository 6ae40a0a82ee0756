"""Stands between a mediator and an agent on loopback, so that a test can act at an exact moment."""
import contextlib
import socket
import struct
import threading

from .processes import PATIENCE

GREETING_BYTES = 8
ID_BYTES = 4
REFUSAL, WELCOME, PAGE = 0, 2, 3
URGENT = 0x20


def read_exactly(connection, size):
    data = b""
    while len(data) < size:
        if not (more := connection.recv(size - len(data))):
            raise ConnectionError
        data += more
    return data


def read_message(connection):
    """One nanomsg message: its id, then a frame."""
    return read_exactly(connection, struct.unpack(">Q", read_exactly(connection, 8))[0])


def framed(message):
    return struct.pack(">Q", len(message)) + message


def kind_of(message):
    return message[ID_BYTES + 1] & 0x0F


def is_ordinary_page(message):
    return kind_of(message) == PAGE and not message[ID_BYTES + 1] & URGENT


def dial(port):
    """A connection to an agent that is ready for messages."""
    connection = socket.create_connection(("127.0.0.1", port), timeout=PATIENCE)
    connection.sendall(b"\0SP\0\0\x30\0\0")
    read_exactly(connection, GREETING_BYTES)
    return connection


class Trap:
    """Holds one message until it is released."""

    def __init__(self, skip, on_reply):
        self.skip, self.on_reply = skip, on_reply
        self.replacement = None
        self._caught, self._released = threading.Event(), threading.Event()

    def hold(self, message):
        self._caught.set()
        self._released.wait(PATIENCE)
        return self.replacement(message) if self.replacement else framed(message)

    def wait(self):
        assert self._caught.wait(PATIENCE), "the awaited message never came"

    def release(self, replacement=None):
        """`replacement` turns the message into the bytes to send. None from it closes the connection."""
        self.replacement = replacement
        self._released.set()


class Relay:
    def __init__(self, agent):
        self.agent = agent
        self.transcripts = []  # what the mediator sent on each connection
        self.requests = 0  # pages of requests other than heartbeats
        self._trap = None
        self._lock = threading.Lock()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def trap(self, number=1, on_reply=False):
        """Catches the request of that number from now, heartbeats aside, or its reply."""
        self._trap = Trap(number - 1, on_reply)
        return self._trap

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self._serve, args=self._listener.accept()[:1], daemon=True).start()

    def _trap_for(self, message):
        with self._lock:
            if not is_ordinary_page(message):
                return None
            self.requests += 1
            trap = self._trap
            if trap and trap.skip:
                trap.skip -= 1
                return None
            self._trap = None
            return trap

    def _serve(self, mediator):
        with contextlib.suppress(OSError), mediator, \
                socket.create_connection(("127.0.0.1", self.agent.port)) as agent:
            agent.sendall(read_exactly(mediator, GREETING_BYTES))
            mediator.sendall(read_exactly(agent, GREETING_BYTES))
            self.transcripts.append(transcript := [])
            while True:
                transcript.append(request := read_message(mediator))
                trap = self._trap_for(request)
                self._pass(agent, request, trap if trap and not trap.on_reply else None)
                self._pass(mediator, read_message(agent), trap if trap and trap.on_reply else None)

    @staticmethod
    def _pass(connection, message, trap):
        data = trap.hold(message) if trap else framed(message)
        if data is None:
            raise ConnectionError
        connection.sendall(data)
