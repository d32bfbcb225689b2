"""Reads log cards and prints."""

import io

from pypdf import PdfReader

from tests.support.story import device


def card(client, name):
    return client.get(f"/api/v1/devices/{device(name).pk}/card/").json()


def pdf_text(response):
    assert response["Content-Type"] == "application/pdf"
    return "".join(page.extract_text() for page in PdfReader(io.BytesIO(response.content)).pages)
