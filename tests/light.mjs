// The light module must simulate exactly as the whole one does. `cargo xtask dist` runs this.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";

const FOLDER = new URL("../www/wasm/", import.meta.url);
const UNLIMITED_MS = 1e9;

async function instanceOf(file) {
  const bindings = await import(new URL(`motewise.js?${file}`, FOLDER));
  bindings.initSync({ module: readFileSync(new URL(file, FOLDER)) });
  return bindings;
}

const [light, whole] = await Promise.all(["light.wasm", "motewise_bg.wasm"].map(instanceOf));

function agree(link, look) {
  const [ours, theirs] = [light, whole].map((module) => {
    const engine = module.Engine.simulate(link);
    const seen = look(engine, module);
    engine.free();
    return seen;
  });
  assert.deepEqual(ours, theirs, link);
}

for (const { name, presets } of whole.catalogue()) {
  test(`${name}: every preset starts alike`, () => {
    for (const preset of presets) {
      agree(`#/${name}?preset=${preset.name}`, (engine) => {
        engine.seek(1, UNLIMITED_MS);
        return [engine.about(), engine.scene(64, true)];
      });
    }
  });

  test(`${name}: the first preset ends with the same results and files`, () => {
    agree(`#/${name}?preset=${presets[0].name}`, (engine, { Files }) => {
      engine.seek(engine.steps, UNLIMITED_MS);
      engine.work(UNLIMITED_MS);
      const tables = engine.about().downloads.map(({ id }) => engine.download(id));
      return [engine.results(), engine.summary(), tables, engine.report(new Files())];
    });
  });
}
