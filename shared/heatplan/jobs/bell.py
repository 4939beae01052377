"""Wakes workers through Celery.

A message says only that there is work. The store decides who gets which job, so a lost or repeated message is harmless.
"""

import logging
import ssl
from urllib.parse import parse_qsl, urlsplit

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

from heatplan.jobs.database import SOCKET_TIMEOUT
from heatplan.settings import Settings

WORK_TASK = "heatplan.work"

logger = logging.getLogger(__name__)


class Bell:
    def __init__(self, settings: Settings) -> None:
        url = urlsplit(settings.redis_url)
        # Left to itself, Celery checks no certificate. A query in its URL would override these options.
        tls = {**dict(parse_qsl(url.query)), "ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
        self.celery = Celery("heatplan", set_as_current=False)
        self.celery.conf.update(
            broker_url=url._replace(query="").geturl(),
            broker_use_ssl=url.scheme == "rediss" and tls,
            broker_transport_options={
                "global_keyprefix": "heatplan:celery:",
                "socket_timeout": SOCKET_TIMEOUT,
                "socket_connect_timeout": SOCKET_TIMEOUT,
                "max_retries": 0,
            },
            task_default_queue="work",
            task_ignore_result=True,
            task_publish_retry=False,
        )

    def ring(self) -> None:
        """Never fails: the job is already stored, and idle workers look for jobs that nobody announced."""
        try:
            self.celery.send_task(WORK_TASK, ignore_result=True)
        except (OperationalError, RedisError, OSError) as error:
            logger.warning("Could not announce a job: %s", error)
