// Requests to the daemon that served the page.

const TOKEN_KEY = "mabrrt-token";

/** A request that failed. Its `status` is 0 if there was no reply. */
export class ApiError extends Error {
  /** @param {object} details  an RFC 9457 document */
  constructor(status, details) {
    super(details.detail);
    this.status = status;
    this.details = details;
  }

  /** Whether the same request may well succeed in a moment. */
  get isPassing() {
    return [0, 502, 503, 504].includes(this.status);
  }
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

// ---- The token ----

// A browser may forbid storage. The token then lasts until the page is loaded again.
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch (error) {
    return null;
  }
}

let token = withStorage((storage) => storage.getItem(TOKEN_KEY));
let askForToken = null;

export const hasToken = () => token !== null;

/** @param {?string} value */
export function setToken(value) {
  token = value;
  withStorage((storage) =>
    value === null ? storage.removeItem(TOKEN_KEY) : storage.setItem(TOKEN_KEY, value),
  );
}

/** A request that gets 401 awaits `ask()`, and is then sent again. */
export function whenTokenIsNeeded(ask) {
  askForToken = ask;
}

export async function isKnownToken(candidate) {
  return (await send("v1/examples", {}, candidate)).status !== 401;
}

// ---- Requests ----

function lostConnection() {
  return new ApiError(0, { detail: "The daemon does not answer. Is it still running?" });
}

async function send(path, options, bearer) {
  const headers = { ...options.headers, ...(bearer && { Authorization: `Bearer ${bearer}` }) };
  try {
    return await fetch(path, { ...options, headers, cache: "no-store" });
  } catch (error) {
    throw lostConnection();
  }
}

/**
 * Like `fetch`, but with the token, and it throws an ApiError for anything but success.
 * @param {string} path  with no slash in front
 */
export async function request(path, options = {}) {
  let reply = await send(path, options, token);
  while (reply.status === 401) {
    await askForToken();
    reply = await send(path, options, token);
  }
  if (!reply.ok) {
    // A proxy's errors are not JSON.
    const details = await reply.json().catch(() => ({}));
    throw new ApiError(reply.status, { detail: `The reply was HTTP ${reply.status}.`, ...details });
  }
  return reply;
}

export async function get(path, options = {}) {
  const reply = await request(path, options);
  return reply.json().catch(() => Promise.reject(lostConnection()));
}

/** @param {object|string} [body]  a document, or its text */
export function post(path, body) {
  return get(path, {
    method: "POST",
    body: typeof body === "string" ? body : JSON.stringify(body),
  });
}

export const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;
export const problemPath = (id) => `v1/problems/${encodeURIComponent(id)}`;
