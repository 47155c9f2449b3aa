export function ImportDialog(_props: Record<string, unknown>): null {
  return null;
}
