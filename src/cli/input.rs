//! Files on disk as sources for an import.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::trace::Source;

/// The most that is taken from a pipe, which has to be held in memory to be read twice.
const MAX_PIPED_BYTES: u64 = 1 << 30;

pub struct DiskFile {
    name: String,
    content: Content,
}

enum Content {
    Stored { path: PathBuf, size: u64 },
    Piped(Vec<u8>),
}

impl DiskFile {
    pub fn new(path: &Path) -> io::Result<Self> {
        let metadata = std::fs::metadata(path)?;
        let content = if metadata.is_dir() {
            return Err(io::Error::other("it is a folder. Name the files in it."));
        } else if metadata.is_file() {
            Content::Stored { path: path.into(), size: metadata.len() }
        } else {
            let mut bytes = Vec::new();
            let read = std::fs::File::open(path)?.take(MAX_PIPED_BYTES).read_to_end(&mut bytes)?;
            if read as u64 == MAX_PIPED_BYTES {
                return Err(io::Error::other("a pipe may carry 1 GiB. Save it as a file first."));
            }
            Content::Piped(bytes)
        };
        let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        Ok(Self { name, content })
    }
}

impl Source for DiskFile {
    fn name(&self) -> &str {
        &self.name
    }

    fn size(&self) -> u64 {
        match &self.content {
            Content::Stored { size, .. } => *size,
            Content::Piped(bytes) => bytes.len() as u64,
        }
    }

    fn open(&self) -> io::Result<Box<dyn Read + '_>> {
        Ok(match &self.content {
            Content::Stored { path, .. } => Box::new(std::fs::File::open(path)?),
            Content::Piped(bytes) => Box::new(bytes.as_slice()),
        })
    }
}
