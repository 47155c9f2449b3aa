/** A panel as a file. */

import type { Stage } from "./stage";
import type { Point } from "./types";

/** A saved panel has the shape that it has on screen, with room for a title, but is no smaller. */
const SMALLEST: Point = [560, 360];
const TITLE_ROOM = 34;
/** The pixels of a PNG in each of the picture's: about 300 to the inch in print. */
const PNG_DENSITY = 3;
/** Spreadsheets read a CSV file as UTF-8, and so show µ and ², only if it starts with this. */
const BYTE_ORDER_MARK = "\ufeff";

export async function panelFile(
  stage: Stage,
  id: string,
  format: "png" | "svg" | "csv",
): Promise<Blob> {
  const { painter } = stage;
  const [across, down] = stage.sizes.get(id) ?? SMALLEST;
  const width = Math.round(Math.max(across, SMALLEST[0]));
  const height = painter.savedHeight(id, Math.round(Math.max(down + TITLE_ROOM, SMALLEST[1])));
  if (height === undefined) throw new Error("That panel is no longer shown.");
  switch (format) {
    case "csv":
      return new Blob([BYTE_ORDER_MARK, painter.csv(id) ?? ""], { type: "text/csv" });
    case "svg":
      return new Blob([painter.svg(id, width, height) ?? ""], { type: "image/svg+xml" });
    case "png":
      return png(stage, id, [width, height]);
  }
}

async function png({ painter }: Stage, id: string, [width, height]: Point): Promise<Blob> {
  const canvas = document.createElement("canvas");
  [canvas.width, canvas.height] = [width * PNG_DENSITY, height * PNG_DENSITY];
  painter.paintTitled(id, canvas, PNG_DENSITY);
  const blob = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
  if (!blob) throw new Error("The browser could not make a PNG this large. Save it as SVG.");
  return blob;
}
