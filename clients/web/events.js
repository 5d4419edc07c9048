// A job's server-sent events. EventSource cannot send a token, so they are read through `fetch`.

import { ApiError, jobPath, pause, request } from "./api.js";

const RETRY_MILLISECONDS = 1000;

/** Ends when the stream does, or breaks. The daemon ends each line with a bare line feed. */
async function* readEvents(stream) {
  const reader = stream.pipeThrough(new TextDecoderStream()).getReader();
  const read = () => reader.read().catch(() => ({ done: true }));
  let rest = "";
  for (let chunk = await read(); !chunk.done; chunk = await read()) {
    const blocks = (rest + chunk.value).split("\n\n");
    rest = blocks.pop();
    for (const block of blocks) {
      const field = (name) => block.match(new RegExp(`^${name}: (.*)`, "m"))?.[1];
      if (field("event")) {
        const data = block.slice(block.indexOf("data: ") + "data: ".length);
        yield { id: field("id"), type: field("event"), data: JSON.parse(data) };
      }
    }
  }
}

/**
 * Yields each event once, up to `done` or until `signal` aborts. When the stream drops it yields a
 * `lost` of its own, and resumes.
 * @returns {AsyncGenerator<{type: string, data?: object}>}
 */
export async function* jobEvents(id, signal) {
  const headers = {};
  while (!signal.aborted) {
    try {
      const reply = await request(`${jobPath(id)}/events`, { headers, signal });
      yield { type: "connected" };
      for await (const event of readEvents(reply.body)) {
        headers["Last-Event-ID"] = event.id;
        yield event;
        if (event.type === "done") {
          return;
        }
      }
    } catch (error) {
      if (!(error instanceof ApiError && error.isPassing)) {
        throw error;
      }
    }
    yield { type: "lost" };
    await pause(RETRY_MILLISECONDS);
  }
}
