/** The round values that a slider moves through. Any other can be typed in beside it. */

import type { NumberSetting } from "../state/catalogue";

/** The stops within each decade of a logarithmic slider. */
const DECADE: readonly number[] = [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9];

/** A linear slider has at most this many intervals. */
const INTERVALS = 120;

/** A logarithmic slider that starts at zero jumps there from this share of its maximum. */
const FLOOR = 1e-5;

/** In ascending order, with both ends and the default among them. */
export function stopsOf(setting: NumberSetting): number[] {
  const { min, max, kind } = setting;
  const between = setting.log && min >= 0 ? logarithmic(setting) : linear(setting);
  const usable = [...between, Number(setting.default)]
    .map((stop) => Number(stop.toPrecision(12)))
    .filter((stop) => stop > min && stop < max && (kind === "number" || Number.isInteger(stop)));
  return [...new Set([min, ...usable, max])].sort((a, b) => a - b);
}

export function nearest(stops: number[], value: number): number {
  const distances = stops.map((stop) => Math.abs(stop - value));
  return Math.max(distances.indexOf(Math.min(...distances)), 0);
}

function linear({ min, max, kind }: NumberSetting): number[] {
  const least = Math.max((max - min) / INTERVALS, kind === "integer" ? 1 : Number.MIN_VALUE);
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * ([1, 2, 5].find((multiple) => multiple * decade >= least) ?? 10);
  const first = Math.ceil(min / step);
  return Array.from({ length: Math.floor(max / step) - first + 1 }, (_, n) => (first + n) * step);
}

function logarithmic(setting: NumberSetting): number[] {
  const floor = Math.min(setting.max * FLOOR, Number(setting.default) / 10 || setting.max);
  const first = Math.floor(Math.log10(setting.min || floor));
  const length = Math.floor(Math.log10(setting.max)) - first + 1;
  const decades = Array.from({ length }, (_, n) => 10 ** (first + n));
  return decades.flatMap((decade) => DECADE.map((multiple) => multiple * decade));
}
