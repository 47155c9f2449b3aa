/** The worker: it calls the method that each message names, and does nothing in between. */

import { Host } from "./host";
import type { Call, Reply } from "./types";

/** The least time between two reports on reading. */
const REPORT_MS = 50;

let reportedAt = 0;

const host = new Host((read: number): void => {
  if (performance.now() - reportedAt < REPORT_MS) return;
  reportedAt = performance.now();
  reply({ read });
});

function reply(message: Reply, transfer: Transferable[] = []): void {
  self.postMessage(message, { transfer });
}

/** The byte arrays among a value's fields: they are moved to the page, not copied. */
function buffersOf(value: unknown): Transferable[] {
  const fields: unknown[] = typeof value === "object" && value ? Object.values(value) : [];
  return fields.filter((field) => field instanceof Uint8Array).map((bytes) => bytes.buffer);
}

self.onmessage = ({ data: { id, method, parameters } }: MessageEvent<Call>): void => {
  try {
    const value: unknown = Reflect.apply(host[method as keyof Host], host, parameters);
    reply({ id, value }, buffersOf(value));
  } catch (thrown) {
    const { name, message } = thrown instanceof Error ? thrown : new TypeError(String(thrown));
    reply({ id, error: { name, message } });
  }
};
