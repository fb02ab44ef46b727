"""All that the app knows of Mailproof."""

import os
from typing import Any

import httpx
from standardwebhooks import Webhook, WebhookVerificationError

key = {"Authorization": f"Bearer {os.environ['MAILPROOF_KEY']}"}
api = httpx.Client(base_url=f"{os.environ['MAILPROOF_URL']}/v1", headers=key)


class Refused(Exception):
    """Its text is for the person, such as what is wrong with the address."""


def start(purpose: str, email: str, user_id: str | None, return_url: str, browser: str, ip: str | None) -> str:
    """Gives the page to redirect to. With no user nothing is mailed, and the page looks the same."""
    body = {"purpose": purpose, "email": email, "return_url": return_url, "client_ip": ip}
    who = {"reference": user_id} if user_id else {"decoy": True}
    reply = api.post("verifications", json={**body, **who, "metadata": {"browser": browser}})
    if reply.status_code in (400, 429):
        raise Refused(reply.json()["detail"])
    return str(reply.raise_for_status().json()["page_url"])


def redeem(purpose: str, ticket: str, browser: str) -> tuple[str, str, bool]:
    """Gives the user's id, the proved address, and whether this is the browser that asked for the mail."""
    reply = api.post("redemptions", json={"ticket": ticket, "purpose": purpose})
    if reply.status_code in (400, 409):
        raise Refused("That link no longer works. Please start again.")
    found = reply.raise_for_status().json()
    return found["reference"], found["email"], found["metadata"] == {"browser": browser}


def cancel_all(user_id: str) -> None:
    """Ends every link, code and ticket that the user has been sent."""
    api.post("cancellations", json={"reference": user_id}).raise_for_status()


def describe_event(body: bytes, headers: dict[str, str]) -> str | None:
    """None unless Mailproof has just signed it."""
    try:
        event: Any = Webhook(os.environ["WEBHOOK_SECRET"]).verify(body, headers)
    except (WebhookVerificationError, ValueError):
        return None
    return f"{event['type']} for user {event['data'].get('reference')}"
