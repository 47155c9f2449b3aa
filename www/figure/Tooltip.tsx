/** The notes that float over a figure. */

import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Hit, PickedNode, Point } from "./types";

/** From the cursor to the tooltip, in CSS pixels. */
const GAP = 14;

interface TooltipProps {
  hit: Hit;
  /** The cursor, which the tooltip keeps clear of. */
  near: Point;
  colour: string | null;
  /** Whether to ring the part that it describes. */
  marked: boolean;
  zoom: number;
}

export function Tooltip({ hit, near, colour, marked, zoom }: TooltipProps): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const [tip, figure] = [box.current, box.current?.parentElement];
    if (!tip || !figure) return;
    const x = beside(near[0], tip.offsetWidth, figure.clientWidth);
    const y = beside(near[1], tip.offsetHeight, figure.clientHeight);
    tip.style.translate = `${Math.round(x)}px ${Math.round(y)}px`;
  });
  return (
    <>
      {marked && <i class="figure-marker" style={{ translate: `${hit.at[0]}px ${hit.at[1]}px` }} />}
      <div ref={box} class="figure-tip" style={{ "--zoom": zoom }} aria-hidden="true">
        {hit.title && (
          <strong>
            <Swatch colour={colour} />
            {hit.title}
          </strong>
        )}
        {hit.lines.join("\n")}
      </div>
    </>
  );
}

/** Where something of this `length` starts: after the cursor if there is room, else before it. */
function beside(cursor: number, length: number, room: number): number {
  const start =
    cursor + GAP + length <= room || cursor < room / 2 ? cursor + GAP : cursor - GAP - length;
  return Math.max(0, Math.min(start, room - length));
}

export function Swatch({ colour }: { colour: string | null }): JSX.Element | null {
  return colour ? <i class="figure-swatch" style={{ background: colour }} /> : null;
}

/** Says that a first node has been picked. */
export function Held({ node }: { node: PickedNode | null }): JSX.Element {
  return (
    <p class="figure-held" aria-live="polite">
      {node && `Node ${node.id} picked: now pick another`}
    </p>
  );
}
