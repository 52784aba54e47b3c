import asyncio
import os
import random

import httpx
import pytest
from fastapi import FastAPI
from playwright.sync_api import expect

from fscreen.lab import Lab
from tests.fscreen.web.driving import browser_path, launched, serving, watched_page

expect.set_options(timeout=60_000)


@pytest.fixture(autouse=True)
def delayed_requests(request, monkeypatch):
    """With --delay-requests, scripts and answers arrive late and out of order, as on a busy computer."""
    if not request.config.getoption("--delay-requests"):
        return
    answer = FastAPI.__call__

    async def delayed(app, scope, receive, send):
        await asyncio.sleep(random.uniform(0, 0.3))
        await answer(app, scope, receive, send)

    monkeypatch.setattr(FastAPI, "__call__", delayed)


@pytest.fixture
def lab(private_lab):
    return Lab(private_lab)


@pytest.fixture
def server(lab, caplog):
    """A `Workbench` in English on a free port. A fault that it logs fails the test."""
    with serving(lab) as workbench:
        yield workbench
    assert [record.getMessage() for record in caplog.get_records("call") if record.name == "fscreen.web"] == []


@pytest.fixture
def client(server):
    """Has opened the printed address, and so holds the cookie."""
    with httpx.Client(base_url=server.origin, trust_env=False, timeout=120) as client:
        client.get(server.address).raise_for_status()
        yield client


@pytest.fixture(scope="module")
def browser():
    """Per module: while Playwright runs, no other test in this thread can start an event loop."""
    if browser_path() is None:
        if os.environ.get("CI") == "true":
            pytest.fail("CI needs Chromium on PATH")
        pytest.skip("no Chromium on PATH")
    with launched() as browser:
        yield browser


@pytest.fixture
def page(browser, server):
    with watched_page(browser, server) as page:
        yield page
