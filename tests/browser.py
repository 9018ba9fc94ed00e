"""Pages as a reader gets them: in headless Chromium, with no network."""

import shutil
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest

WIDTHS = {"desktop": 1280, "phone": 360}

_LOOK = r"""async () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const faults = [];
  all("details").forEach((details) => (details.open = true));
  for (const image of all("img")) {
    image.loading = "eager";
    await image.decode().catch(() => faults.push(`broken image: ${image.src.slice(0, 80)}`));
    if (!image.alt) faults.push("an image has no description");
  }
  for (const equation of all("svg.maths")) {
    const tex = equation.getAttribute("aria-label");
    const [ink, box] = [equation.getBBox(), equation.getBoundingClientRect()];
    const lost = [...equation.querySelectorAll("use")].some(
      (glyph) => !document.getElementById(glyph.href.baseVal.slice(1)));
    if (lost || !ink.width || !box.width || !box.height) faults.push(`blank equation: ${tex}`);
    else if (box.width < 0.55 * 1.3 * equation.viewBox.baseVal.width)
      faults.push(`equation too small to read: ${tex}`);
  }
  const root = document.documentElement;
  if (root.scrollWidth > root.clientWidth) faults.push("the page scrolls sideways");
  if (!document.title) faults.push("the page has no title");
  const raw = document.body.innerText.match(/\$\$|\\frac|@(fig|tbl|eq|sec):|^:::|\{#\w+:|\bnan\b/m);
  return {faults, raw: raw && raw[0], links: all("a[href]").map((link) => link.href)};
}"""


@contextmanager
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("needs Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=program, args=["--host-resolver-rules=MAP * ~NOTFOUND"]
        )
        yield browser
        browser.close()


def page_faults(browser, path, width):
    """What is wrong with a page at one width, in words."""
    faults = []

    def note_request(request):
        if not request.url.startswith(("file:", "data:")):
            faults.append(f"needs the network: {request.url}")

    with browser.new_context(viewport={"width": width, "height": 800}, offline=True) as context:
        page = context.new_page()
        page.on("request", note_request)
        page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
        page.goto(path.resolve().as_uri(), timeout=0)
        seen = page.evaluate(_LOOK)
    if seen["raw"]:
        faults.append(f"unrendered text: {seen['raw']}")
    dead = [link for link in dict.fromkeys(seen["links"]) if _is_dead(link)]
    return faults + seen["faults"] + [f"dead link: {link}" for link in dead]


def _is_dead(link):
    parts = urlsplit(link)
    if parts.scheme != "file":
        return False
    target = Path(url2pathname(parts.path))
    if not target.is_file():
        return True
    anchor = f'id="{unquote(parts.fragment)}"'
    return bool(parts.fragment) and anchor not in target.read_text(encoding="utf-8")
