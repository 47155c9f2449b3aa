/** What the page itself has to tell the user, as opposed to a run's notices. */

import { type Signal, signal } from "@preact/signals";

export interface Message {
  tone: "note" | "warning";
  text: string;
  action?: { label: string; run(): void };
}

/** How long a note stays. A warning stays until it is dismissed or the user goes elsewhere. */
const NOTE_MS = 4000;

export const messages: Signal<Message[]> = signal([]);

export function show(message: Message): void {
  messages.value = [...messages.peek().filter(({ text }) => text !== message.text), message];
  if (message.tone === "note" && !message.action) setTimeout(() => dismiss(message), NOTE_MS);
}

export function dismiss(message: Message): void {
  messages.value = messages.peek().filter((other) => other !== message);
}

export function warn(cause: unknown): void {
  show({ tone: "warning", text: sentence(cause) });
}

export function sentence(cause: unknown): string {
  return cause instanceof Error ? cause.message : String(cause);
}
