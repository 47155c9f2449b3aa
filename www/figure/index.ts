/** Everything between a scene and the eye. */

export { Figure } from "./Figure";
export { panelFile } from "./files";
export { canRecord, Recording } from "./recording";
export { Stage } from "./stage";
export type * from "./types";
