"""Delivers webhooks as Standard Webhooks describes, in threads of their own that no solve waits for."""

import base64
import hmac
import logging
import random
import socket
import threading
import time
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from urllib.parse import urlsplit

from heatplan.formats.json_text import dump_json
from heatplan.jobs.database import StoreUnavailableError
from heatplan.jobs.documents import dump_job
from heatplan.jobs.outbox import Delivery, Outbox
from heatplan.jobs.plants import SECRET_PREFIX

LOOK_SECONDS = 0.5
ANSWER_SECONDS = 10  # to connect, and as long again for the answer
LEASE_SECONDS = 30
MAX_SENDERS = 32
RETRY_SECONDS = (1, 5, 15, 60, 300, 900, 3600, 3 * 3600, 8 * 3600, 12 * 3600)  # a day in all

logger = logging.getLogger(__name__)


class Courier:
    def __init__(self, outbox: Outbox, stopping: threading.Event) -> None:
        self._outbox = outbox
        self._stopping = stopping

    def run(self) -> None:
        """Run until the worker stops. A delivery that is cut short is made again when its lease lapses."""
        senders: list[threading.Thread] = []
        while not self._stopping.wait(LOOK_SECONDS):
            senders = [sender for sender in senders if sender.is_alive()]
            while len(senders) < MAX_SENDERS and (delivery := self._take()):
                senders.append(threading.Thread(target=self._keep_sending, args=(delivery,), daemon=True))
                senders[-1].start()
        patience = time.monotonic() + LOOK_SECONDS
        for sender in senders:
            sender.join(max(0, patience - time.monotonic()))

    def _take(self) -> Delivery | None:
        try:
            return None if self._stopping.is_set() else self._outbox.take(LEASE_SECONDS)
        except StoreUnavailableError:
            return None  # the reaper reports it
        except Exception:
            logger.exception("A webhook could not be read")
            return None

    def _keep_sending(self, delivery: Delivery | None) -> None:
        with suppress(StoreUnavailableError):
            while delivery:
                self.deliver(delivery)
                delivery = self._take()

    def deliver(self, delivery: Delivery) -> None:
        about = {"job": delivery.job.id, "plant": delivery.job.plant}
        try:
            status = _post(delivery)
            cause, temporary = f"the receiver answered {status}", status in (408, 429) or status >= 500
        except (OSError, HTTPException, ValueError) as error:
            # Only the error's kind is logged: its text may quote the URL.
            status, cause, temporary = 0, type(error).__name__, True
        if 200 <= status < 300:
            self._outbox.settle(delivery, "delivered")
            logger.info("Webhook delivered", extra=about)
        elif temporary and delivery.tries <= len(RETRY_SECONDS):
            delay = RETRY_SECONDS[delivery.tries - 1] * random.uniform(0.9, 1.1)
            self._outbox.settle(delivery, "retried", delay)
            logger.warning("Webhook failed, and is retried in %.0f s: %s", delay, cause, extra=about)
        else:
            self._outbox.settle(delivery, "abandoned")
            logger.error("Webhook abandoned at try %d: %s", delivery.tries, cause, extra=about)


def sign(secret: str, message_id: str, timestamp: int, body: bytes) -> str:
    key = base64.b64decode(secret.removeprefix(SECRET_PREFIX))
    return "v1," + base64.b64encode(hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, "sha256")).decode()


def _post(delivery: Delivery) -> int:
    """Return the answer's status. `http.client` follows no redirect, and the answer's body is never read."""
    job, url = dump_job(delivery.job), urlsplit(delivery.url)
    body = dump_json({"type": f"job.{job['state']}", "timestamp": job["finished_at"], "data": job}).encode()
    message_id, timestamp = f"msg_{job['id']}", int(time.time())  # a job ends once, so its id names the event
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "heatplan",
        "webhook-id": message_id,
        "webhook-timestamp": str(timestamp),
        "webhook-signature": sign(delivery.secret, message_id, timestamp, body),
    }
    connect = HTTPSConnection if url.scheme == "https" else HTTPConnection
    with closing(connect(url.netloc, timeout=ANSWER_SECONDS)) as connection:
        connection.connect()
        # The socket's timeout is for each read, so a receiver that sends a byte now and then would never meet it.
        deadline = threading.Timer(ANSWER_SECONDS, _hang_up, args=(connection.sock,))
        deadline.daemon = True
        deadline.start()
        try:
            connection.request("POST", (url.path or "/") + (f"?{url.query}" if url.query else ""), body, headers)
            with connection.getresponse() as response:
                return response.status
        finally:
            deadline.cancel()


def _hang_up(connection: socket.socket) -> None:
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
