import io
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import epikit as ek
from epikit.reading import sources
from tests.reading.files import read

BODY = b"date,cases\n2020-03-01,3\n2020-03-02,8\n"


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    finished = threading.Event()
    lengths = {"/cases.csv": len(BODY), "/cut.csv": len(BODY) + 9, "/huge.csv": 10**10}
    lengths["/d%C3%A9c%C3%A8s%202020.csv?r=Is%C3%A8re&x=1"] = len(BODY)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path == "/slow.csv":
                finished.wait()
            elif self.path in lengths:
                self.send_response(200)
                self.send_header("Content-Length", str(lengths[self.path]))
                self.end_headers()
                self.wfile.write(BODY)
            else:
                self.send_error(404)

        def log_message(self, *args):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{http.server_port}"
        finished.set()
        http.shutdown()


def test_a_url_reads(server):
    assert ek.read_counts(f"{server}/cases.csv").tolist() == [3, 8]


@pytest.mark.parametrize(
    ("page", "error", "message"),
    [
        ("gone.csv", FileNotFoundError, "gone.csv answered 404"),
        ("cut.csv", ConnectionError, "broke off"),
        ("huge.csv", ValueError, "limit of 250 MB"),
    ],
)
def test_a_failed_download_says_why(server, page, error, message):
    with pytest.raises(error, match=message):
        ek.read_counts(f"{server}/{page}")


def test_a_silent_server_times_out(server, monkeypatch):
    monkeypatch.setattr(sources, "TIMEOUT_SECONDS", 0.1)
    with pytest.raises(TimeoutError, match="slow.csv timed out"):
        ek.read_counts(f"{server}/slow.csv")


def test_files_streams_and_packed_workbooks_past_the_limit_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "MAX_BYTES", 1000)
    (path := tmp_path / "big.csv").write_bytes(BODY * 100)
    with zipfile.ZipFile(packed := tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", BODY * 100)
    assert packed.stat().st_size < 1000
    for source in (path, io.BytesIO(BODY * 100), packed):
        with pytest.raises(ValueError, match="limit of 0.001 MB"):
            ek.read_counts(source)


@pytest.mark.parametrize("page", ["décès 2020.csv", "d%C3%A9c%C3%A8s%202020.csv"])
def test_a_url_with_an_accent_or_a_space_is_quoted_once(server, page):
    assert ek.read_counts(f"{server}/{page}?r=Isère&x=1").tolist() == [3, 8]


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16", "utf-16-le", "utf-32"])
def test_an_accent_is_read_however_late_it_comes(encoding):
    rows = "Basel,2020-03-01,1\n" * 60_000 + "Zürich,2020-03-01,7\n" + "Genève,2020-03-01,1\n" * 20
    data = f"town,date,cases\n{rows}".encode(encoding)
    assert read(data, where={"town": "Zürich"}).tolist() == [7]


@pytest.mark.parametrize("header", ["Дата,Город,Случаи", "date,town,cases"])
def test_cyrillic_in_windows_1251_leads_to_its_encoding(header):
    data = f"{header}\n2020-03-01,Москва,3\n".encode("cp1251")
    where = {header.split(",")[1]: "Москва"}
    for options in ({}, {"encoding": "utf-8"}, {"encoding": "russian"}):
        with pytest.raises(ValueError, match='encoding=.*"cp1251" for Cyrillic'):
            read(data, where=where, **options)
    assert read(data, where=where, encoding="cp1251").tolist() == [3]
