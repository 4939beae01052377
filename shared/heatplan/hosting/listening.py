"""The API's socket. It is bound before anything starts, so that a taken port is a plain error and port 0 works."""

import ipaddress
import os
import socket

from heatplan.settings import SettingError


def listen(host: str, port: int) -> socket.socket:
    try:
        family, _, _, _, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))  # IPv4 first
    except (OSError, UnicodeError) as error:
        raise SettingError(f"Cannot listen on {host!r}: {error}") from error
    try:
        return socket.create_server(address, family=family, backlog=2048)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise SettingError(f"Cannot listen on {host} port {port}: {cause}. Choose another --host or --port.") from error


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def url_of(listener: socket.socket, *, connectable: bool = False) -> str:
    """With `connectable`, loopback stands in for "every address"."""
    host, port = listener.getsockname()[:2]
    if connectable:
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
