"""Downloads against a stand-in for the three publishers, on this machine alone."""

import json
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs

import invented_files as invented
import pytest
from invented_files import read_source, written
from reference import ROOT

from mortflow.errors import MortflowError
from mortflow.sources.downloads import transfer
from mortflow.sources.downloads.fetching import fetch
from mortflow.sources.hmd import reader as hmd
from mortflow.sources.registry import source_settings
from mortflow.tables.artefacts import read_dataset

DEATHS = invented.triangles()
PASSWORD = "invented p&ss=word"
LOGIN = (
    '<!DOCTYPE html><form action="/Account/Login"><input type="password" name="Password">'
    '<input name="__RequestVerificationToken" type="hidden" value="t0&#x2B;ken" /></form>'
)
HMD, KT, CSO = (
    "/File/GetDocument/hmd.v6/DNK/STATS/Deaths_lexis.txt",
    "/databases/ktdb/denmark/fdenma.txt",
    "/public/api.restful/PxStat.Data.Cube_API.ReadDataset/VSA32/JSON-stat/2.0/en",
)
CACHED = {
    HMD: Path("downloads/hmd/DNK/STATS/Deaths_lexis.txt"),
    KT: Path("downloads/kannisto_thatcher/fdenma.txt"),
    CSO: Path("downloads/cso/VSA32.json"),
}
each_publisher = pytest.mark.parametrize("address", CACHED, ids=["hmd", "kt", "cso"])


class Publisher(BaseHTTPRequestHandler):
    def do_POST(self):
        form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        right = {"Email": "me@example.org", "Password": PASSWORD}
        right["__RequestVerificationToken"] = "t0+ken"
        if form == {name: [value] for name, value in right.items()}:
            self.answer("", 302, {"Location": "/", "Set-Cookie": "member=yes; Path=/"})
        else:
            self.answer(LOGIN)

    def do_GET(self):
        self.server.asked.append(self.path)
        text = self.server.files.get(self.path)
        if self.path == "/Account/Login":
            self.answer(LOGIN)
        elif self.path == HMD and "member=yes" not in self.headers.get("Cookie", ""):
            self.answer("", 302, {"Location": "/Account/Login"})
        elif text is None:
            self.answer("Not found", 404)
        else:
            self.serve(text, self.server.faults.pop(0) if self.server.faults else None)

    def serve(self, text, fault):
        half = text[: len(text) // 2]
        if fault == "silence":
            self.rfile.read(1)
        elif fault == "cut":
            self.answer(half, headers={"Content-Length": len(text)})
        elif fault == "cut at a line's end":
            self.answer("".join(text.splitlines(keepends=True)[:-5]) or half)
        elif fault == "error page":
            self.answer("<html><body>Down for maintenance</body></html>")
        elif fault == "error text":
            self.answer("Service unavailable")
        else:
            self.answer(text, fault or 200, {"Last-Modified": "Tue, 03 Mar 2020 10:00:00 GMT"})

    def answer(self, text, status=200, headers=None):
        self.send_response(status)
        for name, value in (headers or {}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(text.encode())

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def files():
    return {
        HMD: invented.hmd_lexis(DEATHS),
        KT: invented.kannisto_thatcher(DEATHS),
        CSO: invented.life_table_cube().jsonstat2(),
    }


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch, files):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Publisher)
    server.files, server.faults, server.asked = dict(files), [], []
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MORTFLOW_MIRROR", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("HMD_USER", "me@example.org")
    monkeypatch.setenv("HMD_PASSWORD", PASSWORD)
    monkeypatch.setattr(transfer, "PAUSES", (0, 0))
    yield server
    server.shutdown()
    server.server_close()


def download(address):
    return dict(fetch([CACHED[address]]))[CACHED[address]]


def everything_kept():
    return [path for path in Path().rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    ("address", "source", "settings", "vintage"),
    [
        (
            HMD,
            "hmd",
            {"populations": "DNK"},
            "Methods Protocol v6, last modified: Denmark 01 Jan 2020",
        ),
        (KT, "kannisto_thatcher", {"populations": "Denmark", "sex": "female"}, "03 Mar 2020"),
        (CSO, "cso", {"tables": "VSA32"}, "2020-09-29"),
        (CSO, "cso", {"path": "cso/VSA32.json"}, "2020-09-29"),
    ],
    ids=["hmd", "kt", "cso by code", "cso by name"],
)
def test_a_download_is_read_and_names_its_vintage(site, address, source, settings, vintage):
    assert download(address)
    assert CACHED[address].read_text() == site.files[address]
    assert read_source(source, download=True, **settings).about.vintage == vintage
    assert not any(PASSWORD in path.read_text() for path in everything_kept())
    with pytest.raises(MortflowError, match=r"download: true|no such file"):
        read_source(source, **settings)


def test_only_what_is_missing_is_downloaded(site):
    present = written(Path("hmd/Deaths_lexis/SWE.Deaths_lexis.txt"), site.files[HMD])
    settings = source_settings("hmd")(source="hmd", populations=["SWE", "DNK"], download=True)
    assert hmd.files(settings) == [present, CACHED[HMD]]
    assert site.asked == []


def test_a_failed_login_is_named_and_keeps_nothing(monkeypatch):
    monkeypatch.setenv("HMD_PASSWORD", "wrong-secret")
    with pytest.raises(MortflowError, match="the login failed") as caught:
        download(HMD)
    assert "wrong-secret" not in str(caught.value)
    assert everything_kept() == []


def test_a_sign_in_page_served_as_the_file_is_named(site):
    site.files[HMD] = LOGIN
    with pytest.raises(MortflowError, match=r"web page.*login probably failed"):
        download(HMD)
    assert everything_kept() == []


def test_without_an_account_the_site_is_not_contacted(site, monkeypatch):
    monkeypatch.delenv("HMD_PASSWORD")
    with pytest.raises(MortflowError, match="HMD_PASSWORD"):
        download(HMD)
    assert site.asked == []


@pytest.mark.parametrize("fault", ["cut", 503])
def test_a_passing_fault_is_retried(site, fault):
    site.faults = [fault, fault]
    download(CSO)
    assert CACHED[CSO].read_text() == site.files[CSO]


@each_publisher
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("cut", "was cut, in each of 3 attempts"),
        ("cut at a line's end", "cut short"),
        ("error page", "web page"),
        ("error text", "Nothing was kept"),
        (403, "403 Forbidden"),
    ],
)
def test_a_lasting_fault_is_named_and_keeps_nothing(site, address, fault, cause):
    site.faults = [fault] * 3
    with pytest.raises(MortflowError, match=cause) as caught:
        download(address)
    assert caught.value.place.endswith(address)
    assert everything_kept() == []


def test_a_silent_server_times_out(site, monkeypatch):
    monkeypatch.setattr(transfer, "TIMEOUT", (5, 0.05))
    site.faults = ["silence"] * 3
    with pytest.raises(MortflowError, match="did not answer in time"):
        download(CSO)


def test_a_mirror_with_a_password_in_its_address_is_refused(site, monkeypatch):
    monkeypatch.setenv("MORTFLOW_MIRROR", f"http://me:secret@127.0.0.1:{site.server_port}")
    with pytest.raises(MortflowError, match="hold no user name"):
        download(CSO)
    assert site.asked == []


def test_a_refresh_replaces_only_what_has_changed(site, mortflow):
    list(fetch(CACHED.values()))
    times = {address: path.stat().st_mtime_ns for address, path in CACHED.items()}
    site.files[HMD] = invented.hmd_lexis(invented.triangles(seed=1), date="02 Feb 2022")
    table = mortflow("refresh").table
    assert table["status"].tolist() == ["unchanged", "updated", "unchanged"]
    assert table["vintage"][1].startswith("02 Feb 2022")
    assert [key for key, path in CACHED.items() if path.stat().st_mtime_ns != times[key]] == [HMD]


def test_a_failed_refresh_leaves_the_earlier_copy(site, mortflow):
    download(CSO)
    site.faults = ["error page"]
    outcome = mortflow("refresh")
    assert outcome.status == 2 and "earlier copy is unchanged" in outcome.err
    assert CACHED[CSO].read_text() == site.files[CSO]


@pytest.mark.slow
def test_the_workflow_downloads_once_and_after_a_refresh_reruns_what_changed(site, mortflow):
    datasets = {
        "danes": {"source": "hmd", "populations": ["DNK"], "download": True},
        "irish": {"source": "cso", "tables": ["VSA32"], "download": True},
    }
    written(Path("study.yaml"), json.dumps({"run": "x", "datasets": datasets, "studies": {}}))
    danes, irish = (Path(f"results/x/data/{name}.parquet") for name in datasets)
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", danes, irish, "-c1"]

    def run():
        done = subprocess.run([*command, "--configfile", "study.yaml"], capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        assert PASSWORD.encode() not in done.stdout + done.stderr

    run()
    made = danes.stat().st_mtime_ns
    site.files[CSO] = invented.life_table_cube([0.02, 0.2, 0.5], updated="2024-05-06").jsonstat2()
    assert mortflow("refresh", "cso").status == 0
    site.asked.clear()
    run()
    assert site.asked == []
    assert danes.stat().st_mtime_ns == made
    assert read_dataset(irish).about.vintage == "2024-05-06"
    assert read_dataset(irish).table["qx"][0] == 0.01
    assert not any(PASSWORD.encode() in path.read_bytes() for path in everything_kept())
