"""What an error of obstore means. Its classes do not tell a busy store from a refusal, so its text is read."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping

from falsa_ts._errors import FalsaError

SECRET_NAME = re.compile("key|secret|token|password|sas|signature", re.IGNORECASE)
STORE_VARIABLE = re.compile("AWS_|AZURE_|GOOGLE_")
# Besides those from 500 on. A conditional write gets 409 or 412 while another is under way, which may yet fail.
PASSING_STATUSES = (408, 409, 412, 429)
# Not implemented, and out of space.
LASTING_SERVER_ERRORS = (501, 507)
# The first three come as 400 or 404, and only mean that one upload is lost. S3 may send the others under 200.
PASSING_CODES = ("RequestTimeout", "NoSuchUpload", "InvalidBlockList", "InternalError", "SlowDown")


def _secrets_in(options: Mapping[str, object]) -> Iterator[str]:
    for name, value in options.items():
        if isinstance(value, Mapping):
            yield from _secrets_in(value)
        elif isinstance(value, str) and value and SECRET_NAME.search(name):
            yield value


def _without_secrets(text: str, options: Mapping[str, object]) -> str:
    """A server's answer may quote the request."""
    variables = {name: value for name, value in os.environ.items() if STORE_VARIABLE.match(name)}
    for secret in sorted([*_secrets_in(options), *_secrets_in(variables)], key=len, reverse=True):
        text = text.replace(secret, "***")
    return text


class Failure(FalsaError):
    """A request that did not end in success."""

    # The store is busy, or its reply was lost. Otherwise it has refused, and would do so again.
    may_pass = False
    timed_out = False
    never_connected = False
    # When an upload fails, obstore aborts it. If that fails too, it reports only the second error.
    hides_cause = False


def failure_of(error: BaseException, verb: str, url: str, options: Mapping[str, object]) -> Failure:
    # obstore's message, then the store's reply if that is XML, and mostly Rust's dump of the error.
    text, _, dump = str(error).partition("\n\nDebug source")
    summary, _, reply = _without_secrets(text, options).partition("<")
    codes = re.findall(r"<Code>(\w+)</Code>", reply)
    status = int(match[1]) if (match := re.search(r"status code: (\d{3})", text)) else 0
    is_misconfigured = summary.endswith("builder error")
    had_no_reply = not status and "HTTP error: " in text and not is_misconfigured
    never_connected = re.search("^ *Connect,$", dump, re.MULTILINE) is not None
    timed_out = re.search("^ *kind: Timeout,$", dump, re.MULTILINE) is not None and not never_connected
    hides_cause = verb == "write" and "Error performing DELETE" in text

    # obstore words every 409 like this, even where nothing exists.
    summary = re.sub("^Object at location .* already exists: ", "", summary)
    # A URL may hold a password, and its query a signature.
    words = [*re.sub(r"(?<=://)[^/\s]*@|\?\S+", "", summary).split(), *codes]
    if hides_cause:
        words.insert(0, "the upload failed, and then so did aborting it:")
    if is_misconfigured:
        words.append("(the store's address is not valid, or starts with http:// while allow_http is off)")
    elif timed_out:
        words.append("(timed out: the store or the link is too slow for the timeout in client_options)")
    elif had_no_reply:
        words.append("(cannot connect)" if never_connected else "(no reply)")

    failure = Failure(f"cannot {verb} {url!r}: {' '.join(words)}")
    failure.may_pass = (
        had_no_reply
        or status in PASSING_STATUSES
        or (status >= 500 and status not in LASTING_SERVER_ERRORS)
        or any(code in PASSING_CODES for code in codes)
    )
    failure.timed_out, failure.never_connected, failure.hides_cause = timed_out, never_connected, hides_cause
    return failure
