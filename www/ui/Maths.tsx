import type { ReadonlySignal } from "@preact/signals";
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import temml from "temml";
import "temml/dist/Temml-Local.css";
import type { Equation } from "../figure";
import { lab } from "../state/route";
import { scene, scenePart } from "../state/run";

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
          <p>{meaning}</p>
          <div class="numbered">
            <Tex source={symbols} />
            <span>{number}</span>
          </div>
          {worked && <Tex source={worked} worked />}
        </div>
      ))}
      {equations.value.length === 0 && <p class="muted">This step has no equations.</p>}
      <p class="credit">Numbers in brackets are those of {lab.value.paper}</p>
    </div>
  );
}

function Position(): JSX.Element {
  return <>{scene.value?.position ?? "Equations"}</>;
}

function Tex({ source, worked }: { source: string; worked?: boolean }): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (!box.current) return;
    // Inline maths can break across lines, which displayed maths cannot.
    temml.render(`\\displaystyle ${source}`, box.current, { wrap: "tex", throwOnError: false });
  }, [source]);
  return <div ref={box} class={worked ? "tex worked" : "tex"} />;
}
