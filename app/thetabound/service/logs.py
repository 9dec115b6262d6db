"""The log of the service and its workers: one line an event, on standard error."""

import logging

log = logging.getLogger("thetabound")


def start_logging() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s [%(process)d] %(message)s", level=logging.WARNING)
    logging.getLogger("dbos").setLevel(logging.WARNING)
    log.setLevel(logging.INFO)
