/** How long the browser gets to start a download before its data is let go. */
const GRACE_MS = 60_000;

/** Hands `blob` to the user as a file called `name`. */
export function save(name: string, blob: Blob): void {
  const anchor = document.createElement("a");
  anchor.href = URL.createObjectURL(blob);
  anchor.download = name;
  anchor.click();
  setTimeout(() => URL.revokeObjectURL(anchor.href), GRACE_MS);
}
