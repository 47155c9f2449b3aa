/** Moves the target on while the run plays. While it is paused, nothing runs. */

import { effect } from "@preact/signals";
import { importing } from "./logs";
import { failure, ready, step } from "./run";
import { begin, END, journey, playing, rate, steps, target } from "./transport";

/** The target leads the panels by at most this many seconds of play, so a slow run slows play. */
const LEAD_SECONDS = 0.1;

/** The share of the first step's time that is skipped, so that play is seen to start. */
const HEAD_START = 0.5;

export function startClock(): void {
  effect(() => {
    if (!playing.value || !ready.value || importing.value || failure.value) return;
    let owed = HEAD_START;
    let before = performance.now();
    let request = requestAnimationFrame(function tick(now: number): void {
      request = requestAnimationFrame(tick);
      owed += Math.min(Math.max(now - before, 0) / 1000, LEAD_SECONDS) * rate.peek();
      before = now;
      advance(Math.floor(owed));
      owed %= 1;
    });
    return () => cancelAnimationFrame(request);
  });
}

function advance(count: number): void {
  const last = journey.peek()?.to ?? END;
  const furthest = step.peek() + Math.max(1, Math.ceil(rate.peek() * LEAD_SECONDS));
  const next = Math.max(target.peek(), Math.min(target.peek() + count, furthest));
  if (next >= Math.min(last, steps.peek())) begin(last);
  else target.value = next;
}
