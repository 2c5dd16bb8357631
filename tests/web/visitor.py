"""A visitor without scripts, who fills in and sends the forms that the pages really hold."""

import re

import webtest
from jinja2 import BytecodeCache

from web.app import create_app
from web.context import Options

NAMES = ("<b>x</b>", "=1+1", "../a", "Проба №5", "柴油")
SOLVENTS = {
    "id": "solvents",
    "title": "Solvents",
    "quantitation": "external_standard",
    "unit": "mg/L",
    "compounds.0.key": "acetone",
    "compounds.0.name": "Acetone",
}


class _Compiled(BytecodeCache):
    """Compiling the templates for each test would take longer than the tests."""

    def __init__(self):
        self._code = {}

    def load_bytecode(self, bucket):
        bucket.code = self._code.get(bucket.checksum)

    def dump_bytecode(self, bucket):
        self._code[bucket.checksum] = bucket.code


_COMPILED = _Compiled()


def application(lab):
    app = create_app(lab, Options())
    app.jinja_env.bytecode_cache = _COMPILED
    return app


class Visitor:
    def __init__(self, lab, lang="en"):
        environ = {"REMOTE_ADDR": "127.0.0.1", "HTTP_HOST": "localhost", "HTTP_ACCEPT_LANGUAGE": lang}
        self.site = webtest.TestApp(application(lab), extra_environ=environ, lint=False)
        self.page, self._parsed = None, (None, None)

    def open(self, address, **options):
        return self._arrive(self.site.get(address, **options))

    def _arrive(self, response):
        self.page = response.maybe_follow()
        return self

    @property
    def html(self):
        if self._parsed[0] is not self.page:
            self._parsed = self.page, self.page.html
        return self._parsed[1]

    def click(self, words):
        return self.open(next(link["href"] for link in self.html.select("main a, footer a") if words in link.text))

    def form(self, name):
        """By its name, or by the end of its address."""
        return next(
            form for form in self.page.forms.values() if form.id == f"form-{name}" or form.action.endswith(f"/{name}")
        )

    def send(self, name, values=None, *, file=None, button=None, value=None):
        form = self.form(name)
        for path, typed in flat(values or {}).items():
            field = form.fields[path][-1]
            field.value = typed if isinstance(field, webtest.forms.Checkbox) else as_typed(typed)
        if file:
            form["_file"] = webtest.Upload(*file)
        return self._arrive(form.submit(button, value=value))

    def accept(self, *arguments, **options):
        assert self.send(*arguments, **options).problem == ""
        return self

    def texts(self, selector):
        return [" ".join(one.get_text(" ").split()) for one in self.html.select(selector)]

    def text(self, selector="main"):
        return " ".join(self.texts(selector))

    @property
    def problem(self):
        return self.text("#problem")

    @property
    def run_id(self):
        return int(re.fullmatch(r"/runs/(\d+)", self.page.request.path)[1])

    def result(self, key):
        return self.text(f"[data-result={key}] b")


def flat(values, prefix=""):
    """Nested values under the names that their inputs have."""
    named = {}
    for key, value in values.items():
        named |= flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return named


def entered(order):
    return {key: value for key, value in order.items() if key not in ("method", "role")}


def as_typed(value):
    return str(value).lower() if isinstance(value, bool) else str(value)
