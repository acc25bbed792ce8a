"""A view's Panel widgets, worked by their labels as a visitor would."""

import base64
from html import unescape
from types import SimpleNamespace

import panel as pn

from shw_app.live.files import FileField
from shw_app.live.panes import ScriptPane


def _visible(part):
    if part.visible:
        yield part
        for child in getattr(part, "objects", ()):
            yield from _visible(child)


def _label(widget):
    return widget.label or widget.options[0]


class Form:
    def __init__(self, view):
        self.view, self.state = view, view.state

    def _all(self, kind):
        return [part for part in _visible(self.view.layout) if isinstance(part, kind)]

    def labels(self):
        return list(map(_label, self._all(pn.widgets.Widget)))

    def widget(self, label):
        return self._all(pn.widgets.Widget)[self.labels().index(label)]

    def value(self, label):
        return self.widget(label).value

    def type(self, label, text):
        self.widget(label).value = str(text)

    def choose(self, label, start):
        menu = self.widget(label)
        (menu.value,) = (value for words, value in menu.options.items() if words.startswith(start))

    def press(self, label):
        self.widget(label).clicks += 1
        self.state.wait()

    def remark(self, label):
        self.state.wait()
        widget = self.widget(label)
        ((_, remark),) = (column for column in self._all(pn.Column) if widget in column.objects)
        return unescape(remark.object) if "shw-said" in remark.css_classes else ""

    def text(self):
        return unescape(" ".join(pane.shown.get("html", "") for pane in self._all(ScriptPane)))

    def _file(self, role):
        (field,) = (field for field in self._all(FileField) if f"shw-file-{role}" in field.css_classes)
        return field

    def file(self, role):
        """What stands below a file input."""
        shown = self._file(role).shown
        return f"{shown['filename']} {shown['words']}".strip()

    def send(self, role, **message):
        self._file(role)._hear(SimpleNamespace(data=message))

    def upload(self, **paths):
        for role, path in paths.items():
            content = path.read_bytes()
            self.send(role, kind="begin", upload=1, name=path.name, size=len(content))
            if content:
                self.send(role, kind="chunk", upload=1, offset=0, content=base64.b64encode(content))

    def remove(self, role):
        self.send(role, kind="clear")
