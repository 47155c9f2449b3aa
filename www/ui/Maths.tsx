import type { ReadonlySignal } from "@preact/signals";
import type { JSX } from "preact";
import type { Equation } from "../figure";
import { lab } from "../state/route";
import { scene, scenePart } from "../state/run";
import { Tex } from "./Tex";

const equations: ReadonlySignal<Equation[]> = scenePart(({ maths }) => maths);

/** This step's equations, in symbols and with its numbers put in. */
export function Maths(): JSX.Element {
  return (
    <div class="maths">
      <h2>
        <Position />
      </h2>
      {equations.value.map(({ number, meaning, symbols, worked }) => (
        <div key={symbols} class="equation">
          <p>
            <strong>{number}</strong> {meaning}
          </p>
          <Tex source={symbols} />
          {worked && <Tex source={worked} worked />}
        </div>
      ))}
      {equations.value.length === 0 && <p class="muted">This step has no equations.</p>}
      <p class="credit">Equations are numbered as in {lab.value.paper}</p>
    </div>
  );
}

function Position(): JSX.Element {
  return <>{scene.value?.position ?? "Equations"}</>;
}
