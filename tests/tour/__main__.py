"""Opens every page of a running demo in Chromium. docs/pages.md explains it."""

import json
import os
import re
import shutil
import sys
from argparse import ArgumentParser
from functools import cache
from pathlib import Path

import django
from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import sync_playwright

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

from tests.journeys.conftest import BROWSERS, FLAGS  # noqa: E402
from tests.tour.looking import LOOKS, inspect, make_sheets  # noqa: E402
from tests.tour.routes import HOME, PEOPLE, Stop, explore, readable_routes  # noqa: E402


class Tour:
    def __init__(self, browser, url):
        self.browser, self.url = browser, url
        self.downloads, self.problems, self.console = set(), [], []
        self.context = cache(self._sign_in)

    def _sign_in(self, email):
        context = self.browser.new_context(base_url=self.url, no_viewport=True)
        context.add_init_script(AXE_SCRIPT)  # this way, the Content-Security-Policy can stay on
        context.set_default_timeout(120_000)
        context.on("console", lambda message: message.type == "error" and self.console.append(message.text))
        context.on("weberror", lambda failure: self.console.append(str(failure.error)))
        if email:
            roles = context.request.get("/demo/")
            if not roles.ok:
                sys.exit(f"{self.url} is not a demo.")
            token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', roles.text())[1]
            context.request.post("/demo/", form={"email": email, "csrfmiddlewaretoken": token})
        return context

    def fetch(self, stop):
        answer = self.context(stop.email).request.get(stop.address, max_redirects=0)
        if answer.status >= 500:
            self.note(stop, f"answers {answer.status}")
        if answer.status != 200:
            return None
        if "text/html" in answer.headers["content-type"] and "<html" in (page := answer.text()):
            return page
        self.downloads.add(stop.route)
        return ""

    def find_pages(self):
        """One stop for each route, and every role's home."""
        pages = {}
        for stop in explore(self.fetch, PEOPLE):
            who = stop.email.split("@")[0] or "visitor"
            pages.setdefault((stop.route, stop.route == HOME and who), (f"{stop.route} {who}", stop))
        missed = readable_routes().keys() - {route for route, _ in pages}
        print(f"{len(self.downloads)} routes are not whole pages. Not reached: {', '.join(sorted(missed))}")
        return {
            name.replace(":", "."): stop for name, stop in pages.values() if stop.route not in self.downloads
        }

    def look_at(self, pages, folder):
        for email in dict.fromkeys(stop.email for stop in pages.values()):
            with self.context(email).new_page() as page:
                devtools = page.context.new_cdp_session(page)
                for name, stop in pages.items():
                    if stop.email == email:
                        for problem in [*inspect(page, devtools, stop.address, name, folder), *self.console]:
                            self.note(stop, problem)
                        self.console.clear()

    def note(self, stop, problem):
        self.problems.append(problem)
        print(f"{stop.address} as {stop.email or 'a visitor'}: {problem}", flush=True)


def main():
    parser = ArgumentParser(prog="python -m tests.tour", description=__doc__)
    parser.add_argument("url", nargs="?", default="http://127.0.0.1:8000")
    parser.add_argument("--out", type=Path, default=Path("build/tour"))
    parser.add_argument("--again", metavar="REGEX", help="only these pages of the last tour, such as ledger")
    options = parser.parse_args()
    for look in LOOKS:
        (options.out / look.name).mkdir(parents=True, exist_ok=True)
    kept = options.out / "pages.json"
    with sync_playwright() as playwright:
        path = next(filter(None, map(shutil.which, BROWSERS)), None)
        tour = Tour(playwright.chromium.launch(executable_path=path, args=FLAGS), options.url)
        if options.again is None:
            kept.write_text(json.dumps(tour.find_pages(), indent=1))
        listed = json.loads(kept.read_text())
        pages = {name: Stop(*stop) for name, stop in listed.items() if re.search(options.again or "", name)}
        tour.look_at(pages, options.out)
    make_sheets(options.out, sorted(pages))
    print(f"{len(pages)} pages, {len(tour.problems)} problems. The contact sheets are in {options.out}.")
    sys.exit(bool(tour.problems))


main()
