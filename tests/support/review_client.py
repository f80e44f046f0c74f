"""Speaks to the review page as a browser would."""

import re
from html import unescape

import requests


class Client(requests.Session):
    def __init__(self, address):
        super().__init__()
        self.trust_env, self.origin = False, address.partition("/?")[0]

    def request(self, method, url, **options):
        return super().request(method, self.origin + url.removeprefix(self.origin), **options)


def admitted(address):
    client = Client(address)
    assert client.get(address).status_code == 200
    client.headers["Origin"] = client.origin
    return client


def data(response, name):
    return unescape(re.search(f'data-{name}="([^"]*)"', response.text)[1])


def evidence(client, link):
    while (response := client.get(data(client.get(link), "source"))).status_code == 202:
        pass
    response.raise_for_status()
    return response.text
