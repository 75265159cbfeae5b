"""Run a Textual app without the waits and the repeated work that only a terminal needs.

Textual's Pilot sleeps on every key until the process looks idle, which takes 0.1 s at best and is a guess on a busy
machine. Here the event loop itself is asked.
"""

import asyncio
from contextlib import contextmanager
from unittest.mock import patch

from textual.screen import Screen
from textual.widgets import Footer

_recompose = Footer.recompose


@contextmanager
def headless(app):
    """Leave the laying out and the drawing to `lay_out` and `paint`, but for four layouts a second."""
    app.animation_level = "none"
    with (
        patch("textual.screen.UPDATE_PERIOD", 0.25),
        patch.object(Screen, "_compositor_refresh", lambda screen: screen._dirty_widgets.clear()),
        patch.object(Footer, "recompose", _recompose_if_changed),
    ):
        yield


async def _recompose_if_changed(footer):
    """Textual builds the footer's keys anew several times a step, mostly as they were."""
    if not footer.is_attached:
        return
    shown = [(active.binding, active.enabled) for active in footer.screen.active_bindings.values()]
    if type(footer) is not Footer or shown != getattr(footer, "shown_last", None):
        footer.shown_last = shown
        await _recompose(footer)


async def send_key(app, key):
    with patch("textual.app.wait_for_idle", lambda _: asyncio.sleep(0)):
        await app._press_keys([key])


async def handle_messages(app):
    """Return when every message has been handled. Workers may still be waiting for their threads."""
    loop = asyncio.get_running_loop()
    while True:
        await asyncio.sleep(0)
        if loop._ready:
            continue
        if _has_ended(app):
            return
        pumps = [app, *app.screen.walk_children(with_self=True)]
        if all(pump._message_queue.ready_event._waiters for pump in pumps):
            return
        await asyncio.sleep(0.002)  # A handler waits for a thread or a timer.


async def lay_out(app):
    """Handle every message, and do now what the screen has put off to its next frame."""
    await handle_messages(app)
    while not _has_ended(app) and app.screen._update_timer._active.is_set():
        app.screen._on_timer_update()
        await handle_messages(app)


def _has_ended(app):
    return not app.is_running or app._exit or app._exception or not app.screen_stack


def paint(app):
    """Draw what has changed. The half-built screens between two keys are not drawn."""
    if not _has_ended(app):
        compositor = app.screen._compositor
        compositor._dirty_regions.clear()
        for widget in compositor.visible_widgets:
            if widget._styles_cache._dirty_lines or not widget._styles_cache._cache:
                widget.render_lines(widget.outer_size.region)
