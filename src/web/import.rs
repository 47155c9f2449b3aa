//! Files from JavaScript as sources for an import.

use std::io::{self, Read};

use wasm_bindgen::prelude::*;

use crate::trace::Source;

#[wasm_bindgen]
#[derive(Default)]
pub struct Files(Vec<MemoryFile>);

struct MemoryFile {
    name: String,
    bytes: Vec<u8>,
}

#[wasm_bindgen]
impl Files {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn add_bytes(&mut self, name: String, bytes: Vec<u8>) {
        self.0.push(MemoryFile { name, bytes });
    }

    pub fn add_file(&mut self, name: String, blob: web_sys::Blob) -> Result<(), JsValue> {
        let buffer = web_sys::FileReaderSync::new()?.read_as_array_buffer(&blob)?;
        self.add_bytes(name, js_sys::Uint8Array::new(&buffer).to_vec());
        Ok(())
    }

    pub fn inspect(
        &self,
        _lab: Option<String>,
        _mapping: Option<String>,
        _settings: Option<String>,
    ) -> JsValue {
        JsValue::NULL
    }
}

impl Files {
    pub(super) fn sources(&self) -> Vec<&dyn Source> {
        self.0.iter().map(|file| file as &dyn Source).collect()
    }
}

impl Source for MemoryFile {
    fn name(&self) -> &str {
        &self.name
    }

    fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    fn open(&self) -> io::Result<Box<dyn Read + '_>> {
        Ok(Box::new(self.bytes.as_slice()))
    }
}
