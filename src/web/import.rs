//! Files from JavaScript as sources for an import.

use std::io::{self, Read};

use js_sys::Uint8Array;
use wasm_bindgen::prelude::*;
use web_sys::{Blob, FileReaderSync};

use super::{require_whole_module, to_js};
use crate::trace::{self, ImportError, Mapping, Request, Source};

/// Each slice of a file is a round trip to the browser's main process, so slices grow to this.
const LARGEST_SLICE: usize = 4 << 20;
/// Detection reads only the heads of files, and several times.
const FIRST_SLICE: usize = 1 << 18;

/// The files of one import.
#[wasm_bindgen]
#[derive(Default)]
pub struct Files(Vec<File>);

struct File {
    name: String,
    content: Content,
}

enum Content {
    Bytes(Vec<u8>),
    Blob(Blob),
}

#[wasm_bindgen]
impl Files {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn add_bytes(&mut self, name: String, bytes: Vec<u8>) {
        self.0.push(File { name, content: Content::Bytes(bytes) });
    }

    /// Adds a file that is read a slice at a time, which only a worker can do.
    pub fn add_file(&mut self, name: String, blob: Blob) {
        self.0.push(File { name, content: Content::Blob(blob) });
    }

    /// The name of each file with the key of its header, by which a mapping is remembered.
    pub fn headers(&self) -> JsValue {
        // Whatever is wrong with the files is reported when they are read.
        to_js(&trace::header_keys(&self.sources()).unwrap_or_default())
    }

    /// What the import dialog shows. `mapping` is JSON, and so is `settings`: a list of pairs.
    pub fn inspect(
        &self,
        lab: Option<String>,
        mapping: Option<String>,
        settings: Option<String>,
    ) -> Result<JsValue, JsError> {
        require_whole_module();
        let refuse = |error: ImportError| JsError::new(error.message());
        let mapping = mapping.as_deref().map(Mapping::from_json).transpose().map_err(refuse)?;
        let settings = serde_json::from_str(settings.as_deref().unwrap_or("[]"))?;
        let inspection = trace::inspect(&self.sources(), &Request { lab, mapping, settings });
        Ok(to_js(&inspection.map_err(refuse)?))
    }
}

impl Files {
    pub(super) fn sources(&self) -> Vec<&dyn Source> {
        require_whole_module();
        self.0.iter().map(|file| file as &dyn Source).collect()
    }
}

impl Source for File {
    fn name(&self) -> &str {
        &self.name
    }

    fn size(&self) -> u64 {
        match &self.content {
            Content::Bytes(bytes) => bytes.len() as u64,
            Content::Blob(blob) => blob.size() as u64,
        }
    }

    fn open(&self) -> io::Result<Box<dyn Read + '_>> {
        Ok(match &self.content {
            Content::Bytes(bytes) => Box::new(bytes.as_slice()),
            Content::Blob(blob) => {
                let reader = FileReaderSync::new().map_err(unreadable)?;
                Box::new(Slices {
                    blob,
                    reader,
                    slice: Uint8Array::new_with_length(0),
                    taken: 0,
                    end: 0.0,
                })
            }
        })
    }
}

/// Reads a blob through one slice of it, which stays in JavaScript's memory.
struct Slices<'a> {
    blob: &'a Blob,
    reader: FileReaderSync,
    slice: Uint8Array,
    /// How much of the slice has been given out.
    taken: u32,
    /// Where in the blob the slice ends.
    end: f64,
}

impl Read for Slices<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.taken == self.slice.length() && self.end < self.blob.size() {
            let length = (self.end as usize).clamp(FIRST_SLICE, LARGEST_SLICE) as f64;
            let part = self.blob.slice_with_f64_and_f64(self.end, self.end + length);
            let bytes = part.and_then(|part| self.reader.read_as_array_buffer(&part));
            self.slice = Uint8Array::new(&bytes.map_err(unreadable)?.into());
            (self.taken, self.end) = (0, self.end + length);
        }
        let length = buffer.len().min((self.slice.length() - self.taken) as usize);
        let next = self.taken + length as u32;
        self.slice.subarray(self.taken, next).copy_to(&mut buffer[..length]);
        self.taken = next;
        Ok(length)
    }
}

fn unreadable(_: JsValue) -> io::Error {
    io::Error::other("it is a folder, or it has changed since it was picked")
}
