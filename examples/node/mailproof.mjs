// All that the app knows of Mailproof.

import { createHmac, timingSafeEqual } from "node:crypto";

const { MAILPROOF_URL, MAILPROOF_KEY, WEBHOOK_SECRET } = process.env;

/** Its message is for the person, such as what is wrong with the address. */
export class Refused extends Error {}

async function post(path, body, refusals = []) {
  const headers = { Authorization: `Bearer ${MAILPROOF_KEY}`, "Content-Type": "application/json" };
  const reply = await fetch(`${MAILPROOF_URL}/v1/${path}`, { method: "POST", headers, body: JSON.stringify(body) });
  if (!reply.ok && !refusals.includes(reply.status)) throw new Error(`Mailproof answered ${reply.status}`);
  return { ok: reply.ok, json: await reply.json() };
}

/** Gives the page to redirect to. With no user nothing is mailed, and the page looks the same. */
export async function start({ purpose, email, userId, returnUrl, browser, ip }) {
  const who = userId ? { reference: userId } : { decoy: true };
  const body = { purpose, email, ...who, return_url: returnUrl, client_ip: ip, metadata: { browser } };
  const { ok, json } = await post("verifications", body, [400, 429]);
  if (!ok) throw new Refused(json.detail);
  return json.page_url;
}

/** Gives the user's id, the proved address, and whether this is the browser that asked for the mail. */
export async function redeem(purpose, ticket, browser) {
  const { ok, json } = await post("redemptions", { ticket, purpose }, [400, 409]);
  if (!ok) throw new Refused("That link no longer works. Please start again.");
  return { userId: json.reference, email: json.email, isSameBrowser: json.metadata?.browser === browser };
}

/** Ends every link, code and ticket that the user has been sent. */
export async function cancelAll(userId) {
  await post("cancellations", { reference: userId });
}

/** Null unless Mailproof has just signed it. */
export function describeEvent(body, headers) {
  const { "webhook-id": id, "webhook-timestamp": timestamp, "webhook-signature": signatures = "" } = headers;
  const key = Buffer.from(WEBHOOK_SECRET.replace("whsec_", ""), "base64");
  const digest = createHmac("sha256", key).update(`${id}.${timestamp}.`).update(body).digest("base64");
  const ours = Buffer.from(`v1,${digest}`);
  const matches = (theirs) => theirs.length === ours.length && timingSafeEqual(theirs, ours);
  const isSigned = signatures.split(" ").some((signature) => matches(Buffer.from(signature)));
  const isRecent = Math.abs(Date.now() / 1000 - timestamp) < 300;
  if (!isSigned || !isRecent) return null;
  const event = JSON.parse(body);
  return `${event.type} for user ${event.data.reference}`;
}
