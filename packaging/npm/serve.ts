#!/usr/bin/env node
/** `npx motewise`: serves the page on loopback. `cargo xtask serve` starts it too. */

import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import sirv from "sirv";

const HOST = "127.0.0.1";
const USUAL_PORT = 8080;
const USAGE = `Usage: motewise [--port N]

Serves the Motewise page on this machine, at port ${USUAL_PORT} or else a free one.
"motewise run" and "motewise replay" belong to the Rust command, which the README describes.`;

function fail(message: string, status: number): never {
  console.error(message);
  process.exit(status);
}

/** The port that the user asked for, if any. */
function requestedPort(): number | undefined {
  try {
    const { values } = parseArgs({
      options: { port: { type: "string" }, help: { type: "boolean", short: "h" } },
    });
    if (values.help) {
      console.log(USAGE);
      process.exit(0);
    }
    if (values.port === undefined) return undefined;
    if (/^\d+$/.test(values.port) && Number(values.port) < 65_536) return Number(values.port);
    throw new Error(`--port cannot be "${values.port}": it takes a number from 0 to 65535.`);
  } catch (error) {
    return fail(`${(error as Error).message}\n\n${USAGE}`, 2);
  }
}

const port = requestedPort();
const site = fileURLToPath(new URL("../site", import.meta.url));
// `dev` looks files up on each request, so a rebuilt site is served without a restart.
const server = createServer(sirv(site, { dev: true, etag: true }));

server.on("listening", () => {
  const { port } = server.address() as AddressInfo;
  console.log(`Motewise is at http://${HOST}:${port}/ (Ctrl+C stops it)`);
});
server.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EADDRINUSE" && port === undefined) server.listen(0, HOST);
  else fail(`Cannot serve the page: ${error.message}. Choose another port with --port.`, 1);
});
server.listen(port ?? USUAL_PORT, HOST);
