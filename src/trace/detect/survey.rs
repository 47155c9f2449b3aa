//! The files of one import, sorted into kinds, and the proposals for reading them together.

use std::cmp::Reverse;
use std::rc::Rc;

use super::draft::{Basis, Draft, Part};
use super::file::{File, IGNORE, share_out_columns};
use super::propose::{self, Drafts, OtherFiles};
use crate::Finding;
use crate::numeric::order::Order;
use crate::trace::bytes::Member;
use crate::trace::layout::Head;
use crate::trace::mapping::FileMapping;
use crate::trace::registry::{self, READERS, Reader};
use crate::trace::{Answer, Confidence, ImportError, Mapping, Request};

/// No more proposals than this are tried, whatever the files are.
const MOST_PROPOSALS: usize = 40;
/// So many readings of one sheet alone are proposed.
const ALONE: usize = 3;

pub struct Survey<'a> {
    pub files: Vec<File<'a>>,
    pub kinds: Vec<Kind>,
    /// The lab that the user named.
    pub lab: Option<&'static Reader>,
    /// What was left out or not used, whichever proposal runs.
    pub findings: Vec<Finding>,
}

/// Files that are read alike.
pub struct Kind {
    /// Their places among the files. The drafts were made on the first.
    pub files: Vec<usize>,
    pub drafts: Drafts,
    /// Why they are no log for any lab.
    pub flaw: Option<ImportError>,
}

/// One way to read all the files.
#[derive(Clone)]
pub struct Proposal {
    pub lab: &'static str,
    /// Whose formats the files have: the lab's own, or those that it borrows.
    pub reader: &'static Reader,
    /// For each kind of file, or `None` to leave it out.
    pub drafts: Vec<Option<Rc<Draft>>>,
    pub confidence: Confidence,
    pub basis: Basis,
    /// The signal to read, if not the one that the reader would choose.
    pub signal: Option<String>,
}

/// A proposal applied to every file.
pub struct Binding {
    pub lab: &'static str,
    pub reader: &'static Reader,
    /// One for each member, or `None` if it is left out.
    pub parts: Vec<Option<Part>>,
    pub findings: Vec<Finding>,
    /// What the user said, with each file's format and roles spelt out.
    pub mapping: Mapping,
}

impl<'a> Survey<'a> {
    pub fn of(
        members: &'a [Member<'a>],
        heads: &'a [Head],
        request: &Request,
    ) -> Result<Self, ImportError> {
        let mapping = request.mapping.clone().unwrap_or_default();
        let lab =
            request.lab.as_deref().or(mapping.lab.as_deref()).map(registry::find).transpose()?;
        let names: Vec<String> = members.iter().map(|member| member.name.clone()).collect();
        let open = |(member, head)| File::open(member, head, &mapping, &names);
        let mut files: Vec<File> = members.iter().zip(heads).map(open).collect::<Result<_, _>>()?;
        share_out_columns(&mut files);
        let stray = |text| Finding::warning("mapping_for_other_file", text);
        let strays = mapping.strays(&names).into_iter().map(stray);
        let findings = strays.chain(files.iter().find_map(File::unread_matches)).collect();
        let mut survey = Self { files, kinds: Vec::new(), lab, findings };
        survey.sort_files();
        Ok(survey)
    }

    fn readers(&self) -> Vec<&'static Reader> {
        let Some(lab) = self.lab else { return READERS.iter().collect() };
        [lab].into_iter().chain(lab.borrows.and_then(|other| registry::find(other).ok())).collect()
    }

    fn sort_files(&mut self) {
        let mut kinds: Vec<Vec<usize>> = Vec::new();
        for (place, file) in self.files.iter().enumerate().filter(|(_, file)| !file.is_ignored()) {
            match kinds.iter_mut().find(|kind| self.files[kind[0]].is_like(file)) {
                Some(kind) => kind.push(place),
                None => kinds.push(vec![place]),
            }
        }
        let readers = self.readers();
        let other_files = match &kinds[..] {
            [only] if only.len() == 1 => OtherFiles::None,
            [_] => OtherFiles::OwnKind,
            _ => OtherFiles::OtherKinds,
        };
        for mut files in kinds {
            files.order_by_key(|&place| Reverse(self.files[place].plain.sample.rows().len()));
            let drafts = propose::drafts(&self.files[files[0]], &readers, other_files);
            let file = &self.files[files[0]];
            let is_read = drafts.complete.iter().any(|draft| draft.shows_a_log());
            let flaw =
                no_log(file).filter(|_| !is_read || file.head.is_binary() || file.holds_results());
            self.kinds.push(Kind { files, drafts, flaw });
        }
        if self.kinds.iter().all(|kind| kind.flaw.is_some()) {
            // With no log beside it, free text is worth trying for any fields that it has.
            for kind in &mut self.kinds {
                let file = &self.files[kind.files[0]];
                let has_fields = kind.drafts.complete.iter().any(|draft| !draft.shape.is_empty());
                kind.flaw
                    .take_if(|_| has_fields && !file.head.is_binary() && !file.holds_results());
            }
        }
        // A licence, a notes sheet or earlier results among the logs are no reason to stop.
        if self.kinds.iter().any(|kind| kind.flaw.is_none()) {
            let flawed: Vec<Kind> = self.kinds.extract_if(.., |kind| kind.flaw.is_some()).collect();
            let places = flawed.iter().flat_map(|kind| &kind.files);
            let causes = places.filter_map(|&place| no_log(&self.files[place]));
            self.findings.extend(causes.map(|cause| left_out(cause.message())));
        }
    }

    pub fn first_of(&self, kind: &Kind) -> &File<'a> {
        &self.files[kind.files[0]]
    }

    /// The best first.
    pub fn proposals(&self) -> Vec<Proposal> {
        if self.kinds.iter().any(|kind| kind.flaw.is_some()) {
            return Vec::new();
        }
        let mut all: Vec<Proposal> =
            self.readers().into_iter().flat_map(|reader| self.for_reader(reader)).collect();
        all.order_by_cached_key(|proposal| {
            let lead = proposal.logs().map(|draft| draft.rank()).min();
            let is_whole = proposal.drafts.iter().all(Option::is_some);
            Reverse((proposal.confidence.min(Confidence::Likely), is_whole, lead))
        });
        // Those that leave files out are a last resort, which the others must not crowd out.
        let (mut all, mut partial): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|proposal| proposal.confidence > Confidence::No);
        all.truncate(MOST_PROPOSALS);
        partial.truncate(MOST_PROPOSALS / 2);
        all.append(&mut partial);
        all
    }

    /// Each kind of file by its best draft, and then with one kind read otherwise or left out.
    fn for_reader(&self, reader: &'static Reader) -> Vec<Proposal> {
        let own = |kind: &Kind| {
            let is_allowed = |draft: &&Rc<Draft>| {
                draft.reader.lab == reader.lab && self.may_pass_over(kind, draft)
            };
            kind.drafts.complete.iter().filter(is_allowed).cloned().collect::<Vec<_>>()
        };
        let options: Vec<Vec<Rc<Draft>>> = self.kinds.iter().map(own).collect();
        let best: Vec<Option<Rc<Draft>>> =
            options.iter().map(|drafts| drafts.first().cloned()).collect();
        let mut all = vec![best.clone()];
        for (place, drafts) in options.iter().enumerate() {
            let omission = (!drafts.is_empty()).then_some(None);
            for draft in drafts.iter().skip(1).cloned().map(Some).chain(omission) {
                let mut varied = best.clone();
                varied[place] = draft;
                all.push(varied);
            }
        }
        // The sheets of a workbook are often separate experiments.
        for (place, drafts) in options.iter().enumerate().filter(|_| options.len() > 2) {
            for draft in drafts
                .iter()
                .take(ALONE)
                .filter(|_| self.first_of(&self.kinds[place]).member.is_packed)
            {
                let mut alone = vec![None; options.len()];
                alone[place] = Some(draft.clone());
                all.push(alone);
            }
        }
        all.into_iter().filter_map(|drafts| self.proposal(reader, drafts)).collect()
    }

    /// A role that the user named for all the files need be in only one kind of them.
    fn may_pass_over(&self, kind: &Kind, draft: &Draft) -> bool {
        draft.foreign.is_empty() || self.kinds.len() > 1 && !self.first_of(kind).is_singled_out
    }

    fn proposal(
        &self,
        reader: &'static Reader,
        drafts: Vec<Option<Rc<Draft>>>,
    ) -> Option<Proposal> {
        let roles = || drafts.iter().flatten().flat_map(|draft| draft.fit.format.roles);
        let mut foreign = drafts.iter().flatten().flat_map(|draft| &draft.foreign);
        if !foreign.all(|key| roles().any(|role| role.key == key)) {
            return None;
        }
        let logs = || drafts.iter().flatten().filter(|draft| !draft.fit.format.companion);
        let mut confidence = logs().map(|draft| draft.confidence).min()?;
        for (kind, draft) in self.kinds.iter().zip(&drafts) {
            let file = self.first_of(kind);
            let has_draft =
                || kind.drafts.complete.iter().any(|draft| draft.reader.lab == reader.lab);
            confidence = match draft {
                None if file.said.format.is_some() && file.is_singled_out => return None,
                // The user did not choose the files in an archive one by one.
                None if file.member.is_packed && !has_draft() => confidence,
                None => Confidence::No,
                Some(draft) if draft.confidence < Confidence::Likely => {
                    confidence.min(draft.confidence)
                }
                Some(_) => confidence,
            };
        }
        let basis = logs().map(|draft| draft.basis).min()?;
        let lab = self.lab.unwrap_or(reader).lab;
        Some(Proposal { lab, reader, drafts, confidence, basis, signal: None })
    }

    /// Applies `proposal` to the first `most_files` of each kind.
    pub fn bind(&self, proposal: &Proposal, most_files: usize) -> Result<Binding, ImportError> {
        let mut parts: Vec<Option<Part>> = self.files.iter().map(|_| None).collect();
        let mut findings = self.findings.clone();
        for (kind, draft) in self.kinds.iter().zip(&proposal.drafts) {
            for &place in kind.files.iter().take(most_files) {
                let file = &self.files[place];
                parts[place] = draft.as_ref().map(|draft| draft.bind(file)).transpose()?;
                match &parts[place] {
                    Some(part) if part.fit.is_complete() => {}
                    Some(part) => return Err(super::refuse::incomplete(file, proposal.lab, part)),
                    None => {
                        let (name, lab) = (file.name(), proposal.lab);
                        findings
                            .push(left_out(&format!("{name}: it is no log for the {lab} lab.")));
                    }
                }
            }
        }
        let entry = |(file, part): (&File, &Option<Part>)| match part {
            None => FileMapping { format: Some(IGNORE.into()), ..file.said.clone() },
            Some(Part { said, fit, .. }) => {
                let format = Some(fit.format.id.into());
                let mut units = said.units.clone();
                units.retain(|key, _| fit.format.roles.iter().any(|role| role.key == key));
                FileMapping { format, columns: fit.columns(), units, ..said.clone() }.saved()
            }
        };
        let mut mapping = Mapping::default();
        mapping.lab = Some(proposal.lab.into());
        mapping.files = self.files.iter().zip(&parts).map(entry).collect();
        Ok(Binding { lab: proposal.lab, reader: proposal.reader, parts, findings, mapping })
    }

    /// What the user would say to choose `proposal`.
    pub fn answer(&self, proposal: &Proposal, label: String) -> Answer {
        let mut answer = Answer::new(label);
        answer.lab = self.lab.is_none().then(|| proposal.lab.into());
        answer.settings.extend(proposal.signal.clone().map(|signal| ("signal".into(), signal)));
        // Kinds of file that are read alike share their entries, which keeps the answer short.
        let mut alike: Vec<(Vec<String>, Vec<usize>)> = Vec::new();
        for (kind, draft) in self.kinds.iter().zip(&proposal.drafts) {
            let entries = match draft {
                Some(draft) if draft.is_exempt => continue,
                Some(draft) => draft.entries(self.first_of(kind)),
                None => vec![format!("format={IGNORE}")],
            };
            match alike.iter_mut().find(|(known, _)| *known == entries) {
                Some((_, files)) => files.extend(&kind.files),
                None => alike.push((entries, kind.files.clone())),
            }
        }
        for (entries, files) in alike {
            for scope in self.scopes(&files) {
                answer.entries.extend(entries.iter().map(|entry| (scope.clone(), entry.clone())));
            }
        }
        answer
    }

    /// The names by which a mapping picks the files at `places`, and no others.
    pub(super) fn scopes(&self, places: &[usize]) -> Vec<Option<String>> {
        if places.len() == self.files.len() {
            return vec![None];
        }
        let names: Vec<&str> = places.iter().map(|&place| self.files[place].name()).collect();
        let (mut start, mut end) = (names[0], names[0]);
        while !names.iter().all(|name| name.starts_with(start)) {
            start = &start[..start.char_indices().last().map_or(0, |(at, _)| at)];
        }
        while !names.iter().all(|name| name.ends_with(end)) {
            end = &end[end.chars().next().map_or(0, char::len_utf8)..];
        }
        let picks_only_them = |fits: &dyn Fn(&str) -> bool| {
            let is_picked = |file: &&File| file.name().split('/').chain([file.name()]).any(fits);
            names.len() > 2 && self.files.iter().filter(is_picked).count() == names.len()
        };
        if picks_only_them(&|name| name.starts_with(start)) {
            vec![Some(format!("{start}*"))]
        } else if picks_only_them(&|name| name.ends_with(end)) {
            vec![Some(format!("*{end}"))]
        } else {
            names.into_iter().map(|name| Some(name.into())).collect()
        }
    }
}

impl Proposal {
    /// The drafts of the files that hold observations, and not only positions.
    pub fn logs(&self) -> impl Iterator<Item = &Rc<Draft>> {
        self.drafts.iter().flatten().filter(|draft| !draft.fit.format.companion)
    }
}

fn no_log(file: &File) -> Option<ImportError> {
    if file.holds_results() && !(file.is_singled_out && file.said.format.is_some()) {
        let error =
            ImportError::in_file(file.name(), "it is a table of results that Motewise wrote.");
        let advice = format!("To read it as a log, add --map {}:format=FORMAT", file.name());
        return Some(error.advising(advice));
    }
    file.flaw()
}

fn left_out(cause: &str) -> Finding {
    Finding::warning("file_left_out", format!("Left out {cause}"))
}
