const undelivered = Boolean(document.currentScript.dataset.undelivered);
const query = new URLSearchParams(new FormData(document.forms[document.forms.length - 1]));
const wait = document.getElementById("wait");
let since = Date.now();
let timer;
let submitted = false;

if (wait) setTimeout(() => wait.remove(), wait.dataset.seconds * 1000);

// Each question costs the operator a request, so they thin out and stop. Coming back to the page starts them again.
function askLater() {
  clearTimeout(timer);
  const waited = Date.now() - since;
  if (!submitted && !document.hidden && waited < 600_000) timer = setTimeout(ask, waited < 60_000 ? 8_000 : 15_000);
}

async function ask() {
  if (submitted) return;
  askLater();
  const state = await fetch(`check-status?${query}`).then((reply) => reply.json()).catch(() => null);
  if (!submitted && state && (!state.waiting || state.undelivered !== undelivered)) {
    clearTimeout(timer);
    location.replace(state.next ?? `check-email?${query}`);
  }
}

// Leaving the page now would cancel the form's redirect, which may carry a ticket.
document.addEventListener("submit", () => {
  submitted = true;
  clearTimeout(timer);
});

// The back button can restore the page as it was left.
window.addEventListener("pageshow", (event) => {
  if (!event.persisted) return;
  submitted = false;
  askLater();
});

document.addEventListener("visibilitychange", () => {
  since = Date.now();
  if (document.hidden) askLater();
  else ask();
});
askLater();
