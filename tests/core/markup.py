"""Finds what the content security policy would block."""

from html.parser import HTMLParser

ADDRESSES = {"href", "src", "action", "formaction", "xlink:href"}


class _Finder(HTMLParser):
    def __init__(self):
        super().__init__()
        self.found = []

    def handle_starttag(self, tag, attrs):
        named = dict(attrs)
        if tag in ("style", "iframe", "object", "embed", "base"):
            self.found.append(f"<{tag}>")
        if tag == "script" and "src" not in named and named.get("type") != "application/json":
            self.found.append("<script>")
        for name, value in attrs:
            said = (value or "").strip().lower()
            if (
                name == "style"
                or name.startswith(("on", "hx-on"))
                or (name in ADDRESSES and said.startswith("javascript:"))
                or (name in ("hx-vals", "hx-headers") and said.startswith(("js:", "javascript:")))
                or (name == "hx-trigger" and "[" in said)
            ):
                self.found.append(f"<{tag} {name}>")


def inline_code(html):
    finder = _Finder()
    finder.feed(html)
    return finder.found
