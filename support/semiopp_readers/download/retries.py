"""When a failed transfer is tried again, and after how long."""

from time import monotonic, sleep

from semiopp_base.notes import note
from semiopp_readers.download.transfer import Transfer, TransferError

BACKOFF = (1, 2, 4, 8, 16, 30, 30, 30)  # seconds before each retry since the last progress
MAX_ATTEMPTS = 200
MAX_RETRY_AFTER = 120  # seconds
MAX_TOTAL_WAIT = 900  # seconds
# If the server has not answered at all within either limit, the machine is probably offline.
OFFLINE_ATTEMPTS = 3
OFFLINE_SECONDS = 15


def complete(transfer: Transfer) -> None:
    """Repeat attempts until the file is complete, or raise the last attempt's TransferError."""
    began, largest = monotonic(), transfer.size
    attempts, retries, waited = 0, 0, 0.0
    while True:
        attempts += 1
        before = transfer.size
        try:
            return transfer.attempt()
        except TransferError as error:
            # A server that ignores ranges makes progress only if it gets further than ever.
            if transfer.size > (before if transfer.resumed else largest):
                retries = 0
            largest = max(largest, transfer.size)
            wait = max(BACKOFF[min(retries, len(BACKOFF) - 1)], error.retry_after)
            offline = not transfer.reached and (
                attempts >= OFFLINE_ATTEMPTS or monotonic() - began > OFFLINE_SECONDS
            )
            exhausted = (
                retries == len(BACKOFF)
                or attempts >= MAX_ATTEMPTS
                or waited + wait > MAX_TOTAL_WAIT
            )
            if error.permanent or error.retry_after > MAX_RETRY_AFTER or offline or exhausted:
                raise
            note(f"Attempt {attempts} failed ({error}). Trying again in {wait:.0f} s.")
        sleep(wait)
        retries += 1
        waited += wait
