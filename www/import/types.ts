/** What `trace::inspect` returns, and the mapping that `trace::Mapping` reads. */

import type { Report } from "../worker/types";

export interface Mapping {
  version: 1;
  lab?: string;
  files: FileMapping[];
}

/** What the user says about one file. Whatever it leaves out is detected. */
export interface FileMapping {
  name?: string;
  format?: string;
  separator?: string;
  header_line?: number;
  columns?: Record<string, string[]>;
  units?: Record<string, string>;
  decimal?: string;
  tick_hz?: number;
  counter_bits?: number;
  counter_modulus?: number;
  date_order?: string;
  time_zone?: string;
  shift?: number;
  filter?: string[];
  from?: string;
  to?: string;
}

export interface Inspection {
  lab: string;
  labs: string[];
  formats: Format[];
  files: FileView[];
  problem: Problem | null;
  report: Report | null;
  /** Whether the report covers the files to their ends. */
  is_complete: boolean;
  warnings: string[];
  signal: string | null;
  signals: string[];
  /** With every guess spelt out. */
  mapping: Mapping;
}

export interface Problem {
  message: string;
  question?: Question | null;
}

export interface Question {
  file: string;
  /** A key of the file's mapping, `unit.ROLE`, `column.ROLE` or `lab`. */
  key: string;
  choices: { value: string; label: string }[];
}

export interface Format {
  id: string;
  label: string;
  roles: Role[];
}

export interface Role {
  key: string;
  label: string;
  kind: "id" | "text" | "number" | "time" | "stamp" | "duration";
  required: boolean;
  many: boolean;
}

export interface FileView {
  name: string;
  /** `null` if the file is left out. */
  format: string | null;
  layout: string;
  columns: Column[];
  rows: { line: number; cells: string[] }[];
  said: FileMapping;
}

export interface Column {
  name: string;
  role: string | null;
  unit: string | null;
  has_dates: boolean;
}
