/** Turning clicks on nodes and links into what a tool needs, and lighting them up meanwhile. */

import { useEffect, useMemo, useState } from "preact/hooks";
import type { Stage } from "./stage";
import type { PickedNode, Tool } from "./types";

export type OnPick = (tool: Tool, nodes: PickedNode[]) => void;

export interface Picking {
  /** The first of two nodes, while the second is awaited. */
  held: PickedNode | null;
  /** Whether a click on something that belongs to `nodes` would do anything. */
  accepts(nodes: number[]): boolean;
  /** A click on anything else lets go of the held node. */
  click(nodes: number[]): void;
}

/** `pointed` are the nodes under the pointer or the keyboard's cursor. */
export function usePicking(
  stage: Stage,
  tool: Tool | undefined,
  onPick: OnPick,
  pointed: number[],
): Picking {
  const [held, hold] = useState<PickedNode | null>(null);
  useEffect(() => hold(null), [tool?.label]);

  const owner = useMemo(() => ({}), []);
  const lit = held ? [...new Set([held.index, ...pointed])] : pointed;
  useEffect(() => stage.light(lit, owner), [stage, lit.join()]);
  useEffect(() => () => stage.light([], owner), [stage]);

  const accepts = ({ length }: number[]): boolean =>
    tool !== undefined &&
    { node: length === 1, two_nodes: length > 0, link: length === 2 }[tool.pick];

  const click = (indices: number[]): void => {
    hold(null);
    if (!tool || !accepts(indices)) return;
    const nodes = indices.map((index) => ({ index, id: stage.painter.nodeId(index) ?? "" }));
    const [first, second] = nodes;
    if (tool.pick !== "two_nodes" || !first || second) onPick(tool, nodes);
    else if (!held) hold(first);
    else if (held.index !== first.index) onPick(tool, [held, first]);
  };
  return { held, accepts, click };
}
