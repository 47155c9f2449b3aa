//! What the user should know about a result, worded once for every place that shows it.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::numeric::order::Order;

/// Something that bears on how far a result can be trusted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// Its kind, such as `clock_lag`. Codes stay the same from release to release.
    pub code: Cow<'static, str>,
    /// How much it matters.
    pub severity: Severity,
    /// Whole sentences, whose wording may change.
    pub text: String,
    /// The estimator that it concerns, if it concerns only one.
    pub estimator: Option<Cow<'static, str>>,
    /// Changes of settings that would deal with it.
    #[doc(hidden)]
    pub offers: Vec<Offer>,
}

/// How much a finding matters. The worst sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Severity {
    /// The numbers are probably meaningless.
    Error,
    /// Some of the numbers may be wrong.
    Warning,
    /// The numbers stand, and this explains them.
    Note,
}

#[doc(hidden)]
impl Finding {
    fn new(severity: Severity, code: &'static str, text: String) -> Self {
        Self { code: code.into(), severity, text, estimator: None, offers: Vec::new() }
    }

    pub fn error(code: &'static str, text: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, text.into())
    }

    pub fn warning(code: &'static str, text: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, text.into())
    }

    pub fn note(code: &'static str, text: impl Into<String>) -> Self {
        Self::new(Severity::Note, code, text.into())
    }

    pub fn about(self, estimator: &'static str) -> Self {
        Self { estimator: Some(estimator.into()), ..self }
    }

    pub fn for_page(self) -> Self {
        Self { text: for_page(&self.text), ..self }
    }

    pub fn offer(self, offer: Offer) -> Self {
        self.offering([offer])
    }

    pub fn offering(mut self, offers: impl IntoIterator<Item = Offer>) -> Self {
        self.offers.extend(offers);
        self
    }
}

/// `text` for the page, where an option of the command line becomes the dialog that does the same.
pub(crate) fn for_page(text: &str) -> String {
    /// The words that lead up to an option, and those that lead up to the dialog in their place.
    const LEAD_INS: [(&str, &str); 5] = [
        (", as in ", " under "),
        (" as in ", " under "),
        (" with ", " under "),
        (" add ", " say so under "),
        ("", ""),
    ];
    let Some((before, rest)) = text.split_once("`--") else { return text.into() };
    let after = rest.split_once('`').map_or("", |(_, after)| after);
    let led_in = |(own, other): (&str, &str)| Some(before.strip_suffix(own)?.to_owned() + other);
    let before = LEAD_INS.into_iter().find_map(led_in).unwrap_or_default();
    format!("{before}Check import{}", for_page(after))
}

/// Puts the worst findings first, keeps the order of equals, and drops repeats.
pub fn worst_first(findings: impl IntoIterator<Item = Finding>) -> Vec<Finding> {
    let mut sorted: Vec<Finding> = Vec::new();
    for finding in findings {
        if sorted.iter().all(|earlier| earlier.text != finding.text) {
            sorted.push(finding);
        }
    }
    sorted.order_by_key(|finding| finding.severity);
    sorted
}

/// Offers are buttons of the page, and no part of the promised document.
pub fn without_offers<S: serde::Serializer>(
    findings: &[Finding],
    out: S,
) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Entry<'a> {
        code: &'a str,
        severity: Severity,
        text: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        estimator: Option<&'a str>,
    }
    out.collect_seq(findings.iter().map(|finding| Entry {
        code: &finding.code,
        severity: finding.severity,
        text: &finding.text,
        estimator: finding.estimator.as_deref(),
    }))
}

/// A button that changes the run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Offer {
    pub label: String,
    /// Another lab to open, as a simulation with its defaults, before the rest applies.
    pub lab: Option<String>,
    /// Settings to change, as key and value.
    pub set: Vec<(String, String)>,
    /// A step to go to and pause at.
    pub seek: Option<usize>,
}

impl Offer {
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    pub fn set(mut self, key: &str, value: impl ToString) -> Self {
        self.set.push((key.into(), value.to_string()));
        self
    }

    pub fn seek(self, step: usize) -> Self {
        Self { seek: Some(step), ..self }
    }

    pub fn in_lab(self, lab: &str) -> Self {
        Self { lab: Some(lab.into()), ..self }
    }
}
