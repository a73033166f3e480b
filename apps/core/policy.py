"""What browsers are told that a page may do."""

from collections.abc import Sequence

_SOURCES = {
    "default-src": "'none'",
    "script-src": "'self'",
    "style-src": "'self'",
    "img-src": "'self' data:",  # QR codes, and Bootstrap's icons
    "font-src": "'self'",
    "media-src": "'self'",
    "connect-src": "'self'",
    "base-uri": "'none'",
    "frame-ancestors": "'none'",
}
_UNUSED_FEATURES = (
    *("accelerometer", "camera", "display-capture", "geolocation", "gyroscope", "hid", "magnetometer"),
    *("microphone", "midi", "payment", "serial", "usb"),
)


def content_security_policy(form_targets: Sequence[str] = ()) -> str:
    """`form_targets` are other origins that this page's forms lead to, if only by a redirect."""
    sources = _SOURCES | {"form-action": " ".join(["'self'", *form_targets])}
    return "; ".join(f"{directive} {allowed}" for directive, allowed in sources.items())


# Django's own middleware adds X-Content-Type-Options, Referrer-Policy and Cross-Origin-Opener-Policy.
HEADERS = {
    "Content-Security-Policy": content_security_policy(),
    "Cross-Origin-Embedder-Policy": "require-corp",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": ", ".join(f"{feature}=()" for feature in _UNUSED_FEATURES),
}
