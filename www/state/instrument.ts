/** Zooming, excluding, ticking and sorting. Each is a change of a setting, and one step to undo. */

import { computed, type ReadonlySignal, type Signal, signal } from "@preact/signals";
import type { Instrument, Stretch, TimeAxis } from "../figure";
import { orderOf } from "../figure/Heading";
import { bindings } from "../module";
import type { Answer, AnswerNode } from "../worker/types";
import { itemsOf, toggled } from "./actions";
import { edit } from "./address";
import { show } from "./messages";
import { type Edits, route } from "./route";
import { scenePart } from "./run";

/** One press of a key zooms by this factor, or pans by this share of what is in view. */
const ZOOM_STEP = 2;
const PAN_STEP = 0.25;

export const isExcluding: Signal<boolean> = signal(false);

const axes: ReadonlySignal<TimeAxis[]> = scenePart(({ panels }) =>
  panels.flatMap(({ time }) => time ?? []),
);

/** The axis that keys act on. All of a scene's are linked. */
export const timeAxis: ReadonlySignal<TimeAxis | undefined> = computed(() => axes.value[0]);

export const isZoomed: ReadonlySignal<boolean> = computed(() => !!route.value.values.zoom_to);

const sort: ReadonlySignal<string> = computed(() => route.value.values.sort ?? "");

export const instrument: ReadonlySignal<Instrument> = computed(() => ({
  isExcluding: isExcluding.value,
  sort: sort.value,
  zoomTo,
  resetZoom,
  exclude,
  sortBy,
}));

/** The stretch is kept within the axis, and no shorter than is worth showing. */
function zoomTo(axis: TimeAxis, [from, to]: Stretch, isContinued = false): void {
  const [first, last] = axis.whole;
  const length = Math.max(to - from, axis.shortest);
  const start = Math.max(first, Math.min((from + to - length) / 2, last - length));
  const text = length < last - first ? bindings().writeStretch(start, start + length, axis) : null;
  edit([["zoom_to", text]], isContinued);
}

export function resetZoom(): void {
  edit([["zoom_to", null]], false);
}

function exclude(axis: TimeAxis, [from, to]: Stretch): void {
  edit([["exclude", withStretch(bindings().writeStretch(from, to, axis))]], false);
}

function withStretch(text: string): string {
  return [...new Set([...itemsOf(route.peek().values.exclude), text])].join(",");
}

export function restoreStretch(text: string): void {
  edit([["exclude", toggled("exclude", [text])]], false);
}

/** The link is asked, and not the scene, which may still show the zoom before. */
function inView(axis: TimeAxis): Stretch {
  const [first, last] = axis.whole;
  const [from = first, to = last] =
    bindings().readStretch(route.peek().values.zoom_to ?? "", axis) ?? [];
  return [Math.max(from, first), Math.min(to, last)];
}

export function zoomStep(isInward: boolean): void {
  const axis = timeAxis.peek();
  if (!axis) return;
  const [from, to] = inView(axis);
  const half = ((to - from) / 2) * (isInward ? 1 / ZOOM_STEP : ZOOM_STEP);
  zoomTo(axis, [(from + to) / 2 - half, (from + to) / 2 + half]);
}

export function panStep(isOnward: boolean): void {
  const axis = timeAxis.peek();
  if (!axis) return;
  const [from, to] = inView(axis);
  const shift = (to - from) * (isOnward ? PAN_STEP : -PAN_STEP);
  zoomTo(axis, [from + shift, to + shift]);
}

/** The keyboard's way to exclude a stretch: zoom to it first. */
export function excludeInView(): void {
  const text = route.peek().values.zoom_to;
  if (!timeAxis.peek()?.is_of_log) return;
  if (text)
    edit(
      [
        ["exclude", withStretch(text)],
        ["zoom_to", null],
      ],
      false,
    );
  else show({ tone: "note", text: "Zoom to the stretch that you want to exclude first." });
}

/** A column's first click sorts it rising, the second falling, and the third not at all. */
function sortBy(table: string, column: number): void {
  const others = itemsOf(sort.peek()).filter((item) => !item.startsWith(`${table}:`));
  const order = orderOf(sort.peek(), table, column);
  const own = order === "descending" ? [] : [`${table}:${order ? "-" : ""}${column + 1}`];
  edit([["sort", [...others, ...own].join(",")]], false);
}

export function isTicked({ tick }: AnswerNode): boolean {
  return itemsOf(route.value.values[tick.key]).includes(tick.item) === tick.keeps;
}

/** A node that is left out cannot stay the chosen one. */
export function toggleNode(node: AnswerNode, { choice }: Answer): void {
  const edits: Edits = [[node.tick.key, toggled(node.tick.key, [node.tick.item])]];
  if (choice && node.is_chosen && isTicked(node)) edits.push([choice.key, null]);
  edit(edits, false);
}

/** A second click on the chosen node's row goes back to the lab's own choice. */
export function chooseNode(node: AnswerNode, { choice }: Answer): void {
  if (choice) edit([[choice.key, node.is_chosen ? null : node.choice]], false);
}
