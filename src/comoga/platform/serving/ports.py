"""Listening sockets, with an error that names a port that cannot be had."""

import errno
import socket

from comoga.errors import InputError
from comoga.platform.serving.settings import variable


def listen(host: str, port: int, setting: str, flag: str = "") -> socket.socket:
    """The error says to change the command's flag or, without one, the setting."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        both = host == "::" and socket.has_dualstack_ipv6()
        return socket.create_server((host, port), family=family, backlog=1024, dualstack_ipv6=both)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            advice = f"stop what uses it, or choose another with {flag or variable(setting)}"
            raise InputError(f"port {port} on {host} is taken: {advice}") from None
        raise InputError(f"cannot listen on port {port} of {host}: {error.strerror}") from None
