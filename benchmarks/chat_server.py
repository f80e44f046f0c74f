"""A local stand-in for an OpenAI-compatible chat API, whose replies a function gives."""

import json
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple


class ChatRequest(NamedTuple):
    path: str
    authorization: str | None
    body: dict

    @property
    def task(self) -> dict:
        return json.loads(self.body["messages"][-1]["content"])


def true_answer(truth: Mapping[str, object], request: ChatRequest) -> list[int]:
    """`truth` has the entity of each key. A node that it lacks is like no other."""
    subject = request.task["subject"]["key"]
    return [
        candidate["number"]
        for candidate in request.task["candidates"]
        if subject in truth and truth.get(candidate["key"]) == truth[subject]
    ]


@contextmanager
def chat_server(reply: Callable[[ChatRequest], str | int]) -> Iterator[str]:
    """Gives the endpoint. `reply` returns the model's text, or an HTTP status."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            answer = reply(ChatRequest(self.path, self.headers["Authorization"], body))
            with suppress(ConnectionError):
                self.send_response(answer if isinstance(answer, int) else 200)
                self.send_header("Retry-After", "0")
                self.send_header("Location", "/elsewhere")
                self.end_headers()
                self.wfile.write(json.dumps({"choices": [{"message": {"content": answer}}]}).encode())

        def log_message(self, *arguments: object) -> None:
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/v1"
        finally:
            server.shutdown()
