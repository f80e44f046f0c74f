"""What every web app gets from `hosted`."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from flask import Flask, request

from reldc_neo4j import ReldcError
from reldc_neo4j.web.hosting import hosted
from tests.support.review_client import Client


def client_of(port):
    return Client(f"http://127.0.0.1:{port}")


def test_it_limits_bodies_and_logs_no_token(caplog):
    app = Flask(__name__)
    app.add_url_rule("/size", "size", lambda: str(len(request.get_data())), methods=["POST"])
    app.add_url_rule("/fault", "fault", lambda: 1 / 0)
    with hosted(app, largest_body=100) as port, client_of(port) as client:
        assert client.post("/size", data="x" * 100).text == "100"
        assert client.post("/size", data="x" * 101).status_code == 413
        assert client.get("/fault?token=sesame", headers={"Authorization": "sesame"}).status_code == 500
    assert "/fault" in caplog.text
    assert "sesame" not in caplog.text


def test_requests_run_side_by_side_and_the_port_is_given_back():
    app = Flask(__name__)
    all_arrived = threading.Barrier(3, timeout=30)
    app.add_url_rule("/", "meet", lambda: str(all_arrived.wait()))
    with hosted(app) as port, ThreadPoolExecutor(3) as pool:
        assert sorted(pool.map(lambda _: client_of(port).get("/").text, range(3))) == ["0", "1", "2"]
        with pytest.raises(ReldcError, match=f"Cannot listen on port {port}"), hosted(app, port=port):
            pass
    with socket.create_server(("127.0.0.1", port)) as successor:
        assert successor.getsockname()[1] == port
