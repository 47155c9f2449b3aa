// Not named .gz: some servers would then mark it as encoded, and the browser would unpack it.
import telosb from "./generated/telosb-single-hop.bin?url";

/** Where to fetch each recorded sample, by the file name that its lab gives. */
export const SAMPLE_URLS: Readonly<Record<string, string>> = {
  "telosb-single-hop.csv.gz": telosb,
};
