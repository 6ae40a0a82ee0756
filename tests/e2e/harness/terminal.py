"""A program on a pseudo-terminal, as a person would use it."""
import fcntl
import os
import select
import struct
import termios

from .processes import wait_until


class Terminal:
    def __init__(self, cluster, command, env=None):
        self.keyboard, screen = os.openpty()
        fcntl.ioctl(screen, termios.TIOCSWINSZ, struct.pack("4H", 50, 200, 0, 0))
        self.process = cluster.spawn(command, env=env, stdin=screen, stdout=screen, stderr=screen,
                                     preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
        os.close(screen)
        self.unread = b""

    def type(self, keys):
        os.write(self.keyboard, keys.encode())

    def expect(self, text):
        """Waits for the text, and returns all that was shown up to its end."""
        wait_until(lambda: self._shows(text.encode()), f"{text!r} on the terminal")
        before, found, self.unread = self.unread.partition(text.encode())
        return (before + found).decode()

    def _shows(self, text):
        while text not in self.unread and select.select([self.keyboard], [], [], 0)[0]:
            try:
                self.unread += os.read(self.keyboard, 65536)
            except OSError as error:
                raise AssertionError(f"it ended without showing {text!r}: {self.unread!r}") from error
        return text in self.unread
