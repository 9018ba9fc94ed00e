"""For each publisher: where a file is, how to sign in, and how to know that it came whole."""

import html
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mortflow.errors import MortflowError
from mortflow.sources.cso.settings import TABLE_CODE
from mortflow.sources.downloads.transfer import Site
from mortflow.sources.files import read_text
from mortflow.sources.formats.jsonstat import parse_jsonstat
from mortflow.sources.hmd import folders as hmd_folders
from mortflow.sources.hmd import text_format as hmd_text
from mortflow.sources.hmd.settings import ITEM
from mortflow.sources.kannisto_thatcher import folders as kt_folders
from mortflow.sources.kannisto_thatcher.reader import read_triangles

_LOGIN = "/Account/Login"
_TOKEN = "__RequestVerificationToken"
_CUT_SHORT = "the file is cut short."


@dataclass(frozen=True)
class Publisher:
    origin: str
    name: re.Pattern[str]
    """The names of its files in its folder of the cache."""
    address: Callable[[re.Match[str]], str]
    verify: Callable[[Path, re.Match[str]], str | None]
    """Raises unless the file is whole and the one asked for. Returns the vintage that it states."""
    sign_in: Callable[[Site], None] = lambda _: None


def _sign_in_to_hmd(site: Site) -> None:
    user, password = os.environ.get("HMD_USER"), os.environ.get("HMD_PASSWORD")
    if not (user and password):
        raise MortflowError(
            "HMD files are missing, and downloading them needs an account.",
            remedy="Register at https://www.mortality.org, and set HMD_USER (your e-mail address) "
            "and HMD_PASSWORD in the environment. If you have the files, check `path` and "
            "`data_dir`.",
        )
    page = site.get(_LOGIN).content.decode(errors="replace")
    field = next((tag for tag in re.findall(r"<input[^<>]*>", page) if _TOKEN in tag), "")
    token = re.search(r"""value=["']([^"']*)""", field)
    if token is None:
        raise MortflowError(
            "the sign-in page is not as expected; the site may have changed.",
            place=site.origin + _LOGIN,
            remedy="Download the files in a browser, and put them under `path`.",
        )
    form = {"Email": user, "Password": password, _TOKEN: html.unescape(token[1])}
    if re.search(rb"""(?i)type=["']password""", site.post(_LOGIN, form).content):
        raise MortflowError(
            "the login failed.",
            place=site.origin + _LOGIN,
            remedy="Check HMD_USER and HMD_PASSWORD. An account from before July 2022 must be "
            "registered again.",
        )


def _verify_hmd(path: Path, name: re.Match[str]) -> str | None:
    text = read_text(path)
    if _LOGIN[1:] in text:
        raise MortflowError("this is the sign-in page, not data; the login probably failed.")
    title = hmd_text.parse_title(text)
    if title is None or title.item != name[2]:
        raise MortflowError(f"this is not the HMD's {name[2]}.")
    if not np.isinf(hmd_text.parse_rows(text, str(path))["width"].iloc[-1]):
        raise MortflowError(_CUT_SHORT)
    return title.modified


def _verify_kannisto_thatcher(path: Path, _: re.Match[str]) -> None:
    triangles = read_triangles(path)
    if triangles["age"].iloc[-1] != triangles["age"].max():
        raise MortflowError(_CUT_SHORT)


def _verify_cso(path: Path, name: re.Match[str]) -> str | None:
    cube = parse_jsonstat(read_text(path), str(path))
    if cube.code not in (None, name[1]):
        raise MortflowError(f"this is table {cube.code}, not {name[1]}.")
    return cube.updated


PUBLISHERS = {
    "hmd": Publisher(
        "https://www.mortality.org",
        re.compile(rf"({hmd_folders.CODE.pattern})/STATS/({ITEM.pattern})\.txt"),
        lambda name: f"/File/GetDocument/hmd.v6/{name[0]}",
        _verify_hmd,
        _sign_in_to_hmd,
    ),
    "kannisto_thatcher": Publisher(
        "https://www.demogr.mpg.de",
        kt_folders.FILE_NAME,
        lambda name: f"/databases/ktdb/{kt_folders.COUNTRIES[name[2]][1]}/{name[0]}",
        _verify_kannisto_thatcher,
    ),
    "cso": Publisher(
        "https://ws.cso.ie",
        re.compile(rf"({TABLE_CODE})\.json"),
        lambda name: (
            f"/public/api.restful/PxStat.Data.Cube_API.ReadDataset/{name[1]}/JSON-stat/2.0/en"
        ),
        _verify_cso,
    ),
}
