//! The sheets of an .xlsx workbook, rewritten as tab-separated text with a line for each row.

use std::fmt::Write;
use std::io::Cursor;
use std::rc::Rc;

use calamine::{DataRef, Reader, Xlsx, XlsxError};

use super::member::{damaged, too_large};
use crate::trace::{ImportError, limits};

/// The size of a sheet in Excel; a cell beyond it means a damaged file.
const LAST_CELL: (u32, u32) = (1 << 20, 1 << 14);

/// The name and text of each sheet that has any cells.
pub fn sheets(file: &str, bytes: Rc<[u8]>) -> Result<Vec<(String, Vec<u8>)>, ImportError> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(file, error))?;
    let mut sheets = Vec::new();
    let mut total = 0;
    for name in book.sheet_names() {
        let mut cells = match book.worksheet_cells_reader(&name) {
            Err(XlsxError::NotAWorksheet(_)) => continue,
            other => other.map_err(|error| damaged(file, error))?,
        };
        let (mut text, mut at) = (String::new(), (0, 0));
        while let Some(cell) = cells.next_cell().map_err(|error| damaged(file, error))? {
            let (row, column) = cell.get_position();
            if (row, column) < at || row > LAST_CELL.0 || column > LAST_CELL.1 {
                return Err(damaged(file, "its cells are out of order"));
            }
            if *cell.get_value() == DataRef::Empty {
                continue;
            }
            let left = if row > at.0 { 0 } else { at.1 };
            text.extend((at.0..row).map(|_| '\n').chain((left..column).map(|_| '\t')));
            write_cell(&mut text, cell.get_value());
            at = (row, column);
            if (total + text.len()) as u64 > limits::ARCHIVE_BYTES {
                return Err(too_large(file, limits::ARCHIVE_BYTES));
            }
        }
        total += text.len();
        if !text.is_empty() {
            sheets.push((name, (text + "\n").into_bytes()));
        }
    }
    Ok(sheets)
}

fn write_cell(text: &mut String, value: &DataRef) {
    let quoted = |words: &str| words.replace(['\r', '\n'], " ").replace('"', "\"\"");
    // Writing to a string cannot fail.
    let _ = match value {
        DataRef::Int(number) => write!(text, "{number}"),
        DataRef::Float(number) => write!(text, "{number}"),
        DataRef::Bool(truth) => write!(text, "{}", u8::from(*truth)),
        DataRef::SharedString(words) => write!(text, "\"{}\"", quoted(words)),
        DataRef::String(words) | DataRef::DateTimeIso(words) | DataRef::DurationIso(words) => {
            write!(text, "\"{}\"", quoted(words))
        }
        DataRef::DateTime(serial) if serial.is_duration() => {
            write!(text, "{:.3}", serial.as_f64() * 86_400.0)
        }
        DataRef::DateTime(serial) if (0.0..1e6).contains(&serial.as_f64()) => {
            let (year, month, day, hour, minute, second, milli) = serial.to_ymd_hms_milli();
            let date = format!("{year:04}-{month:02}-{day:02}");
            let clock = format!("{hour:02}:{minute:02}:{second:02}.{milli:03}");
            match serial.as_f64() {
                days if days < 1.0 => write!(text, "{clock}"),
                days if days.fract() == 0.0 => write!(text, "{date}"),
                _ => write!(text, "{date} {clock}"),
            }
        }
        DataRef::DateTime(_) | DataRef::Error(_) | DataRef::Empty => write!(text, "#N/A"),
    };
}
