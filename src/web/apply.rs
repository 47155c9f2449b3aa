//! Correcting other logs by saved results.

use std::io::{Cursor, Write};

use js_sys::{Function, Reflect};
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::import::Files;
use super::{from_js, require_whole_module, to_js};
use crate::apply::{self, Applied, CorrectedFile, Drift, Saved};
use crate::scene::Table;
use crate::trace::{ImportError, Mapping, Report, Request};
use crate::{Finding, read};

/// The page shows at most this many rows of a table; the JSON has them all.
const MOST_ROWS: usize = 100;

/// Results as JavaScript gives them: a name and a text.
type Results = (String, String);

#[derive(Default, Deserialize)]
#[serde(default)]
struct RequestFields {
    after: Option<Results>,
    /// The text of a mapping, and entries to add to it as `--map` does.
    mapping: Option<String>,
    map: Vec<String>,
    settings: Vec<(String, String)>,
}

/// Logs that have been corrected.
#[wasm_bindgen]
pub struct Corrected(Applied);

/// What the page shows.
#[derive(Serialize)]
struct View<'a> {
    text: &'a str,
    import: Option<&'a Report>,
    findings: &'a [Finding],
    tables: Vec<Section<'a>>,
    files: &'a [CorrectedFile],
}

#[derive(Serialize)]
struct Section<'a> {
    title: &'static str,
    text: Option<&'a str>,
    columns: Vec<String>,
    rows: Vec<Vec<String>>,
    /// How many rows were left out.
    more: usize,
}

impl<'a> Section<'a> {
    fn new(title: &'static str, text: Option<&'a str>, table: Table) -> Self {
        let more = table.rows.len().saturating_sub(MOST_ROWS);
        let rows = table.rows.into_iter().take(MOST_ROWS).map(|row| row.cells).collect();
        Self { title, text, columns: table.columns, rows, more }
    }
}

#[wasm_bindgen]
impl Corrected {
    /// Corrects `files` by `results`, telling `progress` the fraction that has been read.
    ///
    /// `request` is `{ after?, mapping?, map?, settings? }`. An error may have a `question`.
    pub fn of(
        results: JsValue,
        files: &Files,
        request: JsValue,
        progress: Option<Function>,
    ) -> Result<Corrected, JsValue> {
        require_whole_module();
        let RequestFields { after, mapping, map, settings } = from_js(request)?;
        let (first, later) = (saved(from_js(results)?)?, after.map(saved).transpose()?);
        let mapping = mapping.as_deref().map(Mapping::from_json).transpose().map_err(thrown)?;
        let mapping = read::amended(mapping, &map).map_err(JsError::from)?;
        let request = Request { lab: None, mapping, settings };
        // A listener that throws is no reason to give up.
        let mut report =
            |done: f64| _ = progress.as_ref().map(|it| it.call1(&JsValue::NULL, &done.into()));
        apply::apply(&first, later.as_ref(), &files.sources(), &request, &mut report)
            .map(Self)
            .map_err(thrown)
    }

    /// The document that `apply --json` prints.
    pub fn json(&self) -> String {
        require_whole_module();
        self.0.to_json()
    }

    pub fn view(&self) -> JsValue {
        require_whole_module();
        let Applied { text, import, findings, files, drift, .. } = &self.0;
        let validation =
            self.0.validation_table().map(|table| Section::new("Validation", None, table));
        let drift =
            drift.as_ref().map(|drift| Section::new("Drift", Some(&drift.text), drift.table()));
        let tables = validation.into_iter().chain(drift).collect();
        to_js(&View { text, import: Some(import), findings, tables, files })
    }

    /// The content of the file at this place.
    pub fn file(&self, place: usize) -> Option<Vec<u8>> {
        self.0.files.get(place).map(|file| file.text.as_bytes().into())
    }

    /// All the files in one archive.
    pub fn zip(&self) -> Result<Vec<u8>, JsError> {
        require_whole_module();
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        for file in &self.0.files {
            archive.start_file(&file.name, SimpleFileOptions::default())?;
            archive.write_all(file.text.as_bytes())?;
        }
        Ok(archive.finish()?.into_inner())
    }
}

/// The document that `drift --json` prints.
#[wasm_bindgen]
pub fn drift(before: JsValue, after: JsValue) -> Result<String, JsError> {
    require_whole_module();
    Ok(between(before, after)?.to_json())
}

/// What the page shows of two results before it has any logs.
#[wasm_bindgen(js_name = driftView)]
pub fn drift_view(before: JsValue, after: JsValue) -> Result<JsValue, JsError> {
    require_whole_module();
    let drift = between(before, after)?;
    let tables = vec![Section::new("Drift", None, drift.table())];
    Ok(to_js(&View {
        text: &drift.text,
        import: None,
        findings: &drift.findings,
        tables,
        files: &[],
    }))
}

/// The corrections of some results as a C header.
#[wasm_bindgen]
pub fn header(results: JsValue) -> Result<String, JsError> {
    require_whole_module();
    Ok(apply::header(&saved(from_js(results)?)?))
}

fn between(before: JsValue, after: JsValue) -> Result<Drift, JsError> {
    Ok(Drift::between(&saved(from_js(before)?)?, &saved(from_js(after)?)?)?)
}

fn saved((name, text): Results) -> Result<Saved, JsError> {
    Ok(Saved::from_json(&name, &text)?)
}

fn thrown(error: ImportError) -> JsValue {
    let thrown = js_sys::Error::new(error.message());
    if let Some(question) = error.question() {
        Reflect::set(&thrown, &"question".into(), &to_js(question)).ok();
    }
    thrown.into()
}
