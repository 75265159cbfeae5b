"""What a report and a replay say, as plain text."""

import re
from html.parser import HTMLParser


class Parsed(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text, self.shown = [], [], "", []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.text += data
        if data.strip() and self.lasttag != "style":
            self.shown.append(" ".join(data.split()))


def stored_part_of_report(path):
    """Leaves out what depends on today's guides, and the numbers on the axes, which Matplotlib chooses."""
    text = "\n".join(line for line in Parsed(path).shown if not re.fullmatch(r"[−\d.]+", line))
    return re.sub(r"(?m)^(Recomputed from|'.*' was recorded with another version).*\n", "", text) + "\n"


def replayed_pages(screen):
    """The words of each step, without its plots."""
    pages = []
    while True:
        parts = (screen.query_one(f"#{name}").content for name in ("stages", "instruction", "lines", "caption"))
        page = "".join(f"{line.rstrip()}\n" for part in parts for line in str(part).splitlines())
        if pages and page == pages[-1]:
            return "\n".join(pages)
        pages.append(page)
        screen.action_move(1)
