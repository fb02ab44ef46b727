"""All that the app knows of Mailproof. A verification is a dict, as the API gives it."""

import os
from typing import Any
from urllib.parse import quote

import httpx
from standardwebhooks import Webhook, WebhookVerificationError

api = httpx.Client(
    base_url=os.environ["MAILPROOF_URL"], headers={"Authorization": f"Bearer {os.environ['MAILPROOF_KEY']}"}
)


def start(user_id: int, email: str, return_url: str, client_ip: str | None) -> Any:
    body = {"email": email, "reference": user_id, "return_url": return_url, "client_ip": client_ip}
    reply = api.post("/v1/verifications", json=body)
    if reply.status_code in (400, 429):
        raise ValueError(reply.json()["detail"])
    return reply.raise_for_status().json()


def fetch(verification_id: str) -> Any:
    reply = api.get(f"/v1/verifications/{quote(verification_id, safe='')}")
    return None if reply.is_client_error else reply.raise_for_status().json()


def from_webhook(body: bytes, headers: dict[str, str]) -> Any:
    try:
        return Webhook(os.environ["WEBHOOK_SECRET"]).verify(body, headers)["data"]
    except (WebhookVerificationError, ValueError):
        return None
