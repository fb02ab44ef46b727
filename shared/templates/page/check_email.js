const resend = document.forms[document.forms.length - 1];
const query = new URLSearchParams(new FormData(resend));
const [mail, wait, stopped] = ["mail", "wait", "stopped"].map((id) => document.getElementById(id));
let since = Date.now();
let notBefore = 0;
let failures = 0;
let timer;
let asking = false;
let leaving = false;

if (wait) setTimeout(() => wait.remove(), wait.dataset.seconds * 1000);

// Each question costs the operator a request, so they thin out and stop. Coming back to the page starts them again.
function askLater(pause = Date.now() - since < 60_000 ? 8_000 : 15_000) {
  clearTimeout(timer);
  if (leaving || asking || document.hidden) return;
  const at = Math.max(Date.now() + pause, notBefore);
  stopped.hidden = at - since < 600_000;
  if (stopped.hidden) timer = setTimeout(ask, at - Date.now());
}

function startAgain() {
  since = Date.now();
  askLater(0);
}

// Throws for anything but a 200, such as the gateway's own 429.
async function get(path) {
  const reply = await fetch(`${path}?${query}`, { redirect: "manual", signal: AbortSignal.timeout?.(20_000) });
  if (reply.status === 200) return reply;
  const after = reply.headers.get("retry-after");
  notBefore = Date.now() + after * 1000 || Date.parse(after) || 0;
  throw new Error(`${path} gave ${reply.status}`);
}

// The page is not loaded again for this, which would wipe a code that is being typed.
async function showNews(state) {
  const shown = Number(mail.dataset.delayedMinutes);
  const isClose = Math.abs(state.delayed_minutes - shown) <= shown / 4;
  if (isClose && state.undelivered === Boolean(mail.dataset.undelivered)) return;
  const html = await (await get("check-email")).text();
  const page = new DOMParser().parseFromString(html, "text/html");
  const fresh = page.getElementById("mail");
  mail.replaceChildren(...fresh.childNodes);
  Object.assign(mail.dataset, fresh.dataset);
  resend.hidden = page.forms[page.forms.length - 1].hidden;
}

async function ask() {
  asking = true;
  try {
    const state = await (await get("check-status")).json();
    if (typeof state.waiting !== "boolean") throw new Error("the reply is not ours");
    if (state.waiting) {
      await showNews(state);
    } else if (!leaving) {
      leaving = true;
      location.replace(state.next ?? `check-email?${query}`);
    }
    failures = 0;
  } catch {
    // The random part keeps pages that were refused together from coming back together.
    const pause = Math.min(16_000 * 2 ** failures++, 64_000) * (1 + Math.random() / 4);
    notBefore = Math.max(notBefore, Date.now() + pause);
  }
  asking = false;
  askLater();
}

// Going anywhere else now would cancel the form's redirect, which may carry a ticket.
document.addEventListener("submit", () => {
  leaving = true;
  clearTimeout(timer);
});

// The back button can restore the page as it was left.
window.addEventListener("pageshow", (event) => {
  if (!event.persisted) return;
  leaving = false;
  since = Date.now();
  askLater();
});

document.addEventListener("visibilitychange", startAgain);
stopped.querySelector("button").addEventListener("click", startAgain);
askLater();
