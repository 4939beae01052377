"""Starts the service, posts the case study to it over HTTP, prints the schedule, and stops the service."""

import subprocess
import sys
import tempfile
from pathlib import Path

HEATPLAN = Path(sys.executable).with_name("heatplan")
CASE_STUDY = Path(__file__).with_name("case-study.json")


def main() -> int:
    with tempfile.TemporaryDirectory(prefix="heatplan-demo-") as data_dir:
        serve = [HEATPLAN, "serve", "--port", "0", "--workers", "1", "--data-dir", data_dir, "--log-level", "warning"]
        with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as service:
            try:
                # Its one line of output ends with its URL.
                if not (announcement := service.stdout.readline()):
                    return service.wait()
                print(announcement, end="", flush=True)
                return subprocess.call([HEATPLAN, "submit", CASE_STUDY, "--url", announcement.split()[-1]])
            except KeyboardInterrupt:
                return 130
            finally:
                service.terminate()


if __name__ == "__main__":
    sys.exit(main())
