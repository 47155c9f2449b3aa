/** The page's handle on one worker. */

import { type Build, moduleFor } from "../module";
import type { Host } from "./host";
import HostWorker from "./main?worker&inline";
import type { Call, Reply } from "./types";

/** The worker was stopped before it answered. */
export class Stopped extends Error {}

/** A bug, or a lack of memory, ended the worker. */
export class Crash extends Error {}

/** An import failed in a way that the import dialog can put right. */
export class Question extends Error {}

interface Pending {
  resolve(value: unknown): void;
  reject(error: Error): void;
}

export class Runner {
  /** Hears what fraction of the files has been read. */
  onRead: (fraction: number) => void = () => {};

  readonly #worker: Worker = new HostWorker();
  readonly #pending = new Map<number, Pending>();
  /** Calls wait here until the module has arrived. */
  readonly #started: Promise<void>;
  #calls = 0;
  #busySince = 0;
  #ended?: Error;

  constructor(build: Build = "whole") {
    this.#worker.onmessage = ({ data }: MessageEvent<Reply>) => this.#receive(data);
    this.#worker.onerror = ({ message }: ErrorEvent) =>
      this.#end(new Crash(message || "The worker could not start."));
    // If this fails, so does every call, with the same reason.
    const fail = (error: Error): void => this.#end(error);
    this.#started = moduleFor(build).then((module) => {
      const call: Call = { id: this.#calls++, method: "start", parameters: [module] };
      this.#pending.set(call.id, { resolve: () => {}, reject: fail });
      this.#worker.postMessage(call);
    }, fail);
  }

  get alive(): boolean {
    return !this.#ended;
  }

  /** For how many milliseconds the worker has owed an answer. */
  get busyFor(): number {
    return this.#pending.size > 0 ? performance.now() - this.#busySince : 0;
  }

  call<Method extends keyof Host>(
    method: Method,
    ...parameters: Parameters<Host[Method]>
  ): Promise<ReturnType<Host[Method]>> {
    if (this.#ended) return Promise.reject(this.#ended);
    if (this.#pending.size === 0) this.#busySince = performance.now();
    const call: Call = { id: this.#calls++, method, parameters };
    return new Promise((resolve, reject) => {
      this.#pending.set(call.id, { resolve, reject });
      this.#started.then(() => this.#worker.postMessage(call)).catch(reject);
    });
  }

  /** Ends the worker at once, whatever it is doing, and frees its memory. */
  stop(): void {
    this.#end(new Stopped());
  }

  #receive(reply: Reply): void {
    if ("read" in reply) {
      this.onRead(reply.read);
      return;
    }
    const pending = this.#pending.get(reply.id);
    if ("value" in reply) pending?.resolve(reply.value);
    else if (reply.error.name === "Error") pending?.reject(new Error(reply.error.message));
    else if (reply.error.name === "Question") pending?.reject(new Question(reply.error.message));
    else this.#end(new Crash(reply.error.message));
    this.#pending.delete(reply.id);
    this.#busySince = performance.now();
  }

  #end(reason: Error): void {
    this.#ended ??= reason;
    this.#worker.terminate();
    for (const pending of this.#pending.values()) pending.reject(reason);
    this.#pending.clear();
  }
}
