// All that the app knows of Mailproof. A verification is an object, as the API gives it.

import { createHmac, timingSafeEqual } from "node:crypto";

const { MAILPROOF_URL, MAILPROOF_KEY, WEBHOOK_SECRET } = process.env;

/** Gives a verification, or a refusal, which has a `detail`. */
async function call(path, options) {
  const headers = { Authorization: `Bearer ${MAILPROOF_KEY}`, "Content-Type": "application/json" };
  const reply = await fetch(`${MAILPROOF_URL}/v1/verifications${path}`, { headers, ...options });
  if (reply.status === 401 || reply.status >= 500) throw new Error(`Mailproof answered ${reply.status}`);
  return reply.json();
}

/** @type {(reference: number, email: string, returnUrl: string, clientIp: string) => Promise<object>} */
export const start = (reference, email, return_url, client_ip) =>
  call("", { method: "POST", body: JSON.stringify({ email, reference, return_url, client_ip }) });

/** @type {(id: string) => Promise<object>} */
export const find = (id) => call(`/${encodeURIComponent(id)}`);

/** @type {(body: Buffer, headers: object) => object | null} Null unless Mailproof has just signed it. */
export function fromWebhook(body, headers) {
  const { "webhook-id": id, "webhook-timestamp": timestamp, "webhook-signature": signatures = "" } = headers;
  const key = Buffer.from(WEBHOOK_SECRET.replace("whsec_", ""), "base64");
  const ours = Buffer.from(`v1,${createHmac("sha256", key).update(`${id}.${timestamp}.`).update(body).digest("base64")}`);
  const matches = (theirs) => theirs.length === ours.length && timingSafeEqual(theirs, ours);
  const isSigned = signatures.split(" ").some((signature) => matches(Buffer.from(signature)));
  return isSigned && Math.abs(Date.now() / 1000 - timestamp) < 300 ? JSON.parse(body).data : null;
}
