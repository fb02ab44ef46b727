// The app's own users table, which is a JSON file. A row exists only once its address has been proved.

import { randomUUID, scrypt, timingSafeEqual } from "node:crypto";
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { domainToASCII } from "node:url";
import { promisify } from "node:util";

const table = new Map(existsSync("users.json") ? JSON.parse(readFileSync("users.json")) : []);
const derive = (password, salt) => promisify(scrypt)(password, salt, 32, { N: 2 ** 15, p: 3, maxmem: 2 ** 26 });

export async function hashPassword(password) {
  const salt = randomUUID();
  return `${salt}:${(await derive(password, salt)).toString("hex")}`;
}

const nobodysHash = await hashPassword(randomUUID());

/** Takes as long for nobody as for a user. */
export async function hasPassword(user, password) {
  const [salt, hash] = (user?.passwordHash ?? nobodysHash).split(":");
  return timingSafeEqual(await derive(password, salt), Buffer.from(hash, "hex"));
}

/** The address as Mailproof spells it: trimmed, in lower case, and with its domain in punycode. */
export function normalize(email) {
  const lowered = email.trim().toLowerCase();
  return lowered.replace(/(?<=@)[^@]+$/, (domain) => domainToASCII(domain) || domain);
}

export const byId = (id) => table.get(id);
export const byEmail = (email) => [...table.values()].find((user) => user.email === email);

/** The stamp changes with the password or the address, which ends every session that has the old one. */
export function save(id, email, passwordHash) {
  if ((byEmail(email)?.id ?? id) !== id) throw new Error("Two users cannot have one address");
  table.set(id, { id, email, passwordHash, stamp: randomUUID() });
  writeFileSync("users.json.new", JSON.stringify([...table]), { mode: 0o600 });
  renameSync("users.json.new", "users.json");
  return byId(id);
}
