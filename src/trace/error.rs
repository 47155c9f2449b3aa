//! Why files cannot be read, and what the user can say to change that.

use std::fmt;

use serde::Serialize;

/// Why the files cannot be read, naming the file, the line and the remedy.
#[derive(Clone, Debug, PartialEq)]
pub struct ImportError {
    message: String,
    question: Option<Box<Question>>,
    /// No mapping can help: the file is damaged, binary or too large.
    hopeless: bool,
}

/// Something that a file leaves open, and that one key of the mapping settles.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Question {
    pub file: String,
    /// The key, as [`Mapping::set`](super::Mapping::set) takes it.
    pub key: String,
    /// The likely answers.
    pub choices: Vec<Choice>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Choice {
    pub value: String,
    pub label: String,
}

impl ImportError {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), question: None, hopeless: false }
    }

    pub(super) fn in_file(file: &str, message: impl fmt::Display) -> Self {
        Self::new(format!("{file}: {message}"))
    }

    pub(super) fn at_line(file: &str, line: usize, message: impl fmt::Display) -> Self {
        Self::new(format!("{file}, line {line}: {message}"))
    }

    pub(super) fn hopeless(self) -> Self {
        Self { hopeless: true, ..self }
    }

    /// The same error as a question about `file`, with its answers as value and label.
    pub(super) fn asking(self, file: &str, key: &str, choices: &[(&str, &str)]) -> Self {
        let choice =
            |&(value, label): &(&str, &str)| Choice { value: value.into(), label: label.into() };
        let choices = choices.iter().map(choice).collect();
        let question = Question { file: file.into(), key: key.into(), choices };
        Self { question: Some(Box::new(question)), ..self }
    }

    /// What is wrong, without the advice for the command line.
    pub fn message(&self) -> &str {
        &self.message
    }

    pub fn question(&self) -> Option<&Question> {
        self.question.as_deref()
    }

    /// Whether another mapping might make the files readable.
    pub fn needs_dialog(&self) -> bool {
        !self.hopeless
    }
}

impl fmt::Display for ImportError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)?;
        let Some(Question { key, choices, .. }) = self.question() else { return Ok(()) };
        if cfg!(target_arch = "wasm32") {
            return Ok(());
        }
        if choices.is_empty() {
            return write!(f, "\nAnswer with --map {key}=NAME");
        }
        write!(f, "\nAnswer with, for example:")?;
        choices
            .iter()
            .try_for_each(|each| write!(f, "\n  --map {key}={}  ({})", each.value, each.label))
    }
}

impl std::error::Error for ImportError {}

/// `text` in quotation marks, cut short if it is long.
pub(super) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("“{}…”", &text[..end]),
        None => format!("“{text}”"),
    }
}
