// Calls to the gateway, with the token, and the banner that says when it is gone.

const SILENCE_MS = 25_000; // a stream has a heartbeat every 10 s
const banner = document.querySelector("#connection");
const signIn = document.querySelector("#sign-in");

export class Refusal extends Error {
  constructor(status, { error, faults = [], more_faults = 0 }) {
    super(error);
    Object.assign(this, { status, faults, moreFaults: more_faults });
  }
}

export const hasToken = () => sessionStorage.getItem("token") !== null;
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export function onSignIn(listener) {
  signIn.addEventListener("submit", (event) => {
    event.preventDefault();
    // A header holds only ASCII, and so does any token that could be right.
    sessionStorage.setItem("token", signIn.token.value.trim().replace(/[^ -~]/g, "?"));
    signIn.reset();
    listener();
  });
}

function report(trouble) {
  if (banner.textContent !== trouble) banner.textContent = trouble;
  banner.hidden = !trouble;
}

export async function call(path, options = {}) {
  const token = sessionStorage.getItem("token");
  const headers = { ...options.headers, ...(token === null ? {} : { Authorization: `Bearer ${token}` }) };
  let response;
  try {
    response = await fetch(path, { ...options, headers });
  } catch (error) {
    if (error.name === "AbortError") throw error;
    report("The server cannot be reached. Jobs that it accepted are kept, and this page will keep trying.");
    throw new Refusal(0, { error: "the server cannot be reached" });
  }
  if (response.ok) {
    report("");
    if (path.startsWith("v1/")) signIn.hidden = true;
    return response;
  }
  const body = await response.json().catch(() => ({ error: `the answer was HTTP status ${response.status}` }));
  report(response.status > 501 ? `The server is not ready: ${body.error}. This page will keep trying.` : "");
  if (response.status === 401 && token === sessionStorage.getItem("token")) askForToken(token !== null);
  throw new Refusal(response.status, body);
}

export const postJson = (path, document, signal) =>
  call(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(document), signal });

function askForToken(wasWrong) {
  signIn.querySelector("#token-fault").textContent = wasWrong ? "That token is wrong." : "";
  if (!signIn.hidden) return;
  signIn.hidden = false;
  signIn.token.focus();
}

// The job at each change, until its stream ends or breaks. EventSource cannot send a token.
export async function* watch(id, signal) {
  const response = await call(`v1/jobs/${encodeURIComponent(id)}/events`, { signal });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unread = "";
  while (true) {
    const silence = setTimeout(() => reader.cancel(), SILENCE_MS);
    const { value, done } = await reader.read().finally(() => clearTimeout(silence));
    if (done) return;
    const events = (unread + value).split("\n\n");
    unread = events.pop();
    for (const event of events) {
      const data = event.match(/^event: job\ndata: (.*)$/);
      if (data) yield JSON.parse(data[1]);
    }
  }
}
