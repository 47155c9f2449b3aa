/** A log of two sensors, of which the second reads twice the first, plus three. */
export const LOG = `time,node,temperature\n${Array.from({ length: 400 }, (_, step) => {
  const value = 20 + 4 * Math.sin(step / 15);
  return `${step},a,${value.toFixed(4)}\n${step},b,${(2 * value + 3).toFixed(4)}\n`;
}).join("")}`;
