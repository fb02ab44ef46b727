// A session in a signed cookie, as a web framework would give you.

import { createHmac, randomUUID, timingSafeEqual } from "node:crypto";

const secret = process.env.SESSION_SECRET || randomUUID();
const sign = (text) => createHmac("sha256", secret).update(text).digest("base64url");

export const isSame = (one, other) => timingSafeEqual(Buffer.from(sign(one)), Buffer.from(sign(other)));

export function newSession(user) {
  return { csrf: randomUUID(), browser: randomUUID(), userId: user?.id, stamp: user?.stamp };
}

export function readSession(cookies = "") {
  const [, payload = "", signature = ""] = cookies.match(/(?:^|; )sid=([\w-]+)\.([\w-]+)/) ?? [];
  return isSame(signature, sign(payload)) ? JSON.parse(Buffer.from(payload, "base64url")) : newSession();
}

/** A Strict cookie would not come back with the redirect from Mailproof. */
export function sessionCookie(session, isSecure) {
  const payload = Buffer.from(JSON.stringify(session)).toString("base64url");
  return `sid=${payload}.${sign(payload)}; Path=/; HttpOnly; SameSite=Lax${isSecure ? "; Secure" : ""}`;
}
