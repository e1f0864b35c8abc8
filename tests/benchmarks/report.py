"""The jobs' figures, by size and job, as Markdown."""

import os
import platform
from collections import defaultdict

import psutil

MOST_GROWTH = 1.2  # ten times the data may cost twelve times the time
PAGE_SECONDS = 0.2
NAMED_PAGES = {  # by route
    "Each role's home, and each panel that follows it": ("home:home",),
    "The 200-point grid: its page and its data": ("desk:grid", "api:grid", "api:grid-standings"),
    "A statement, issued or draft": ("closing:statement", "statements:detail"),
}
# Not lists of what is stored. Each is one calculation or file, so it has a row of its own and no target.
WORKED_OUT = {
    "ledger:proof": "The gas proof of every agreement",
    "rate_cases:compare": "A year under every tariff, for one agreement",
    "api:outlook": "The month ahead for 200 agreements, priced",
    "api:suggestions": "A week of suggestions for 200 agreements",
    "api:grid-suggestions": "The grid's suggestions",
    "api:grid-workbook": "The grid's workbook, of the whole utility",
}


def markdown(results, every_page):
    size, smallest = max(results), min(results)
    jobs = results[size]
    rows = [row for name, rows_of in ROWS.items() if name in jobs for row in rows_of(jobs[name])]
    parts = [
        f"{size:,} agreements on {os.cpu_count()} cores and {psutil.virtual_memory().total / 2**30:.0f} GB, "
        f"{platform.system()} on {platform.machine()}, Python {platform.python_version()}.",
        table(["Job", "Measured", "Floor", "Target", "Met"], rows),
    ]
    if smallest < size and (rows := list(growth(results[smallest], jobs, size / smallest))):
        parts.append(table(["Job", f"At {smallest:,}", f"At {size:,}", "Growth", "Met"], rows))
    pages = sorted(jobs.get("pages", []), key=lambda page: -page["p95"])
    if listed := [page for page in pages if every_page or page["p95"] >= PAGE_SECONDS]:
        rows = [(f"`{page['path']}`", page["role"], ms(page["p95"])) for page in listed]
        parts.append(table(["Page", "Role", "p95"], rows))
    return "\n\n".join(parts)


def table(headings, rows):
    def line(cells):
        shown = ({True: "yes", False: "**no**"}[cell] if isinstance(cell, bool) else cell for cell in cells)
        return f"| {' | '.join(map(str, shown))} |"

    return "\n".join([line(headings), "|---" * len(headings) + "|", *map(line, rows)])


def ms(seconds):
    return f"{seconds * 1000:,.0f} ms"


def against(name, job, floor, most):
    times = job["seconds"] / floor["seconds"]
    measured = f"{job['seconds']:.1f} s, {times:.2f}× ({job['cpu'] / floor['cpu']:.2f}× in CPU)"
    return name, measured, f"{floor['seconds']:.1f} s", f"at most {most}×", times <= most


def load(found):
    yield against("Load a month of daily reads", found["job"], found["floor"], 3)


def settle(found):
    yield against("Settle a month", found["job"], found["floor"], 2)
    yield against("Settle it again", found["again"], found["floor"], 2)
    yield (
        "Settling's peak memory",
        f"{found['megabytes']:.0f} MB",
        "",
        "under 500 MB",
        found["megabytes"] < 500,
    )


def nightly(found):
    yield against("The nightly settlement of a month's 31st day", found["job"], found["floor"], 1)


def workers(found):
    gain = f"{found['two']:.1f} s, {found['one'] / found['two']:.2f} times as fast"
    yield (
        "Settle a month with two workers",
        gain,
        f"{found['one']:.1f} s with one",
        "a gain",
        found["two"] < found["one"],
    )


def rush(found):
    share = found["rate"] / found["floor"]
    rate = f"{found['rate']:,.0f} a second, {share:.0%}"
    yield "The 11:29 rush: rate", rate, f"{found['floor']:,.0f} a second", "40% or more", share >= 0.4
    yield "The 11:29 rush: p99", ms(found["p99"]), ms(found["floor_p99"]), "under 500 ms", found["p99"] < 0.5
    yield "The 11:29 rush: lost", f"{found['lost']} of {found['sent']:,}", "", "none", not found["lost"]


def kind_of(name):
    if name in WORKED_OUT:
        return WORKED_OUT[name]
    other = (
        "Each list in the API" if name.startswith("api:") else "Each list, and each other page in the menu"
    )
    return next((kind for kind, names in NAMED_PAGES.items() if name.split()[0] in names), other)


def pages(found):
    kinds = defaultdict(list, {kind: [] for kind in NAMED_PAGES})
    for page in found:
        kinds[kind_of(page["name"])].append(page["p95"])
    worked_out = {kind: kinds.pop(kind) for kind in WORKED_OUT.values() if kind in kinds}
    for kind, waits in kinds.items():
        quick = sum(wait < PAGE_SECONDS for wait in waits)
        measured = f"{quick} of {len(waits)} under; the slowest {ms(max(waits, default=0))}"
        yield kind, measured, "", "p95 under 200 ms", 0 < quick == len(waits)
    for kind, waits in worked_out.items():
        yield kind, f"p95 {ms(max(waits))}", "", "", ""


def exports(found):
    for kind, one in found.items():
        measured = f"{one['rows']:,} rows in {one['seconds']:.1f} s, the first after {one['first']:.1f} s"
        yield f"Export a month's {kind}", f"{measured}, in {one['megabytes']:.0f} MB", "", "", ""


def suggestions(found):
    for key, name in (
        ("round", "Forecast every agreement and send the alerts"),
        ("kept", "A week of suggestions for every agreement, after that"),
        ("fresh", "The same, with no forecast kept"),
    ):
        seconds, queries = found[key]["seconds"], found[key]["queries"] / found["batches"]
        yield name, f"{seconds:.1f} s, {queries:.0f} queries a batch", "", "within 60 s", seconds < 60


ROWS = {job.__name__: job for job in (load, settle, nightly, workers, rush, pages, exports, suggestions)}


def growth(small, large, scale):
    small = {job: found for job, found in small.items() if job in large}

    def row(name, before, after, unit="s", most=MOST_GROWTH * scale):
        times = after / before
        return name, f"{before:.1f} {unit}", f"{after:.1f} {unit}", f"{times:.1f}×", times <= most

    for name in ("load", "settle", "nightly"):
        if name in small:
            yield row(name.capitalize(), small[name]["job"]["seconds"], large[name]["job"]["seconds"])
    for kind, one in small.get("exports", {}).items():
        other = large["exports"][kind]
        yield row(f"Export {kind}", one["seconds"], other["seconds"])
        yield row(f"Export {kind}: memory, at most 1.5×", one["megabytes"], other["megabytes"], "MB", 1.5)
    if "queries" in small:
        few, many = small["queries"], large["queries"]
        pages = few.keys() & many.keys()
        grown = sorted(page for page in pages if many[page] > few[page])
        totals = [f"{sum(counts[page] for page in pages):,}" for counts in (few, many)]
        yield f"Queries of {len(pages)} pages", *totals, ", ".join(grown) or "none grew", not grown
