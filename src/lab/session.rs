//! One open run: what the page's worker and the command line both drive.

use std::rc::Rc;

use super::instrument::{CloseUp, Framing, Selection, Sorting};
use super::timeline::Timeline;
use super::{Answer, Download, Effect, Goal, Progress, Results, Route, Run, View};
use crate::Error;
use crate::light::{IS_LIGHT, Logged};
use crate::scene::Scene;
use crate::trace::Log;

/// A simulation or a replay, with its timeline.
///
/// Long operations take a `more_time` callback and return early once it says no, so that a worker
/// can answer messages in between. Calling again carries on.
pub struct Session {
    route: Route,
    /// `None` for a simulation.
    selection: Option<Logged<Selection>>,
    timeline: Timeline,
    framing: Framing,
    close_up: Option<CloseUp>,
}

impl Session {
    /// Starts a replay of `log`, or a simulation if there is none, at step 0.
    pub fn open(route: Route, log: Option<Rc<Log>>) -> Result<Self, Error> {
        let settings = &route.setup.settings;
        // The light module is never given a log, but the compiler cannot tell.
        let log = log.filter(|_| !IS_LIGHT);
        let selection =
            log.map(|log| Selection::new(log, settings).map(Logged::new)).transpose()?;
        let run = match &selection {
            Some(selection) => (route.lab.replay)(&route.setup, &selection.kept)?,
            None => (route.lab.simulate)(&route.setup)?,
        };
        let framing = Framing::new(settings, run.as_ref(), selection.as_deref())?;
        let close_up = framing.window().and_then(|window| CloseUp::new(run.as_ref(), window));
        Ok(Self { route, selection, timeline: Timeline::new(run), framing, close_up })
    }

    /// The most that going to `route` would make stale.
    pub fn effect_of(&self, route: &Route) -> Effect {
        if route.lab.name != self.route.lab.name {
            return Effect::Import;
        }
        let (new, old) = (&route.setup, &self.route.setup);
        let same_run = new.seed == old.seed && new.interventions == old.interventions;
        let least = if same_run { Effect::View } else { Effect::Run };
        new.settings.effect_of_change(&old.settings).max(least)
    }

    /// Goes to `route` with the same log, keeping the run if only the view differs. On an error
    /// the session stays as it was.
    pub fn reroute(&mut self, route: Route) -> Result<(), Error> {
        if self.effect_of(&route) != Effect::View {
            *self = Self::open(route, self.log().cloned())?;
            return Ok(());
        }
        self.framing = Framing::new(&route.setup.settings, self.run(), self.selection())?;
        let close_up = self.framing.window().and_then(|window| CloseUp::new(self.run(), window));
        self.close_up = close_up.map(|close_up| close_up.succeeding(self.close_up.take()));
        self.route = route;
        Ok(())
    }

    pub fn route(&self) -> &Route {
        &self.route
    }

    /// The log as it was read, with whatever the settings leave out.
    pub fn log(&self) -> Option<&Rc<Log>> {
        self.selection().map(|selection| &selection.whole)
    }

    pub fn selection(&self) -> Option<&Selection> {
        self.selection.as_deref()
    }

    pub fn sorting(&self) -> &Sorting {
        &self.framing.sorting
    }

    /// The values that a text or list setting can take.
    pub fn options(&self, key: &str) -> Vec<String> {
        match self.selection().filter(|_| key == "without") {
            Some(selection) => selection.nodes.iter().map(|node| node.item.clone()).collect(),
            None => self.run().options(key),
        }
    }

    /// The number of steps taken.
    pub fn step(&self) -> usize {
        self.timeline.step()
    }

    /// The run as it is now.
    pub fn run(&self) -> &dyn Run {
        self.timeline.present()
    }

    /// Moves toward step `target`, or the end if that comes first, and says whether it arrived.
    pub fn seek(
        &mut self,
        target: usize,
        more_time: &mut dyn FnMut() -> bool,
    ) -> Result<bool, Error> {
        let has_arrived = self.timeline.seek(target, more_time)?;
        match self.close_up.as_mut().filter(|_| has_arrived) {
            Some(close_up) => close_up.follow(&self.timeline, more_time),
            None => Ok(has_arrived),
        }
    }

    pub fn scene(&self, resolution: usize, maths: bool) -> Scene {
        let window = self.framing.window();
        let view = View { settings: &self.route.setup.settings, resolution, maths, window };
        let mut scene = self.run().scene(&view);
        if let Some(close_up) = &self.close_up {
            close_up.sharpen(&mut scene, self.step(), &view);
        }
        self.framing.frame(&mut scene);
        scene.findings.extend(self.selection.iter().flat_map(|it| it.findings.iter().cloned()));
        if let (Some(preset), None) = (self.route.preset, &self.selection) {
            scene.front(preset.front);
        }
        scene
    }

    /// Does the lab's background work for `goal`; `None` once there is no more.
    pub fn work(
        &self,
        goal: Goal,
        more_time: &mut dyn FnMut() -> bool,
    ) -> Result<Option<Progress>, Error> {
        loop {
            let progress = self.run().work(goal)?;
            if progress.is_none() || !more_time() {
                return Ok(progress);
            }
        }
    }

    /// Runs ahead to the last step without moving the present, which also makes every later seek
    /// quick; `None` once it is there.
    pub fn look_ahead(
        &mut self,
        more_time: &mut dyn FnMut() -> bool,
    ) -> Result<Option<Progress>, Error> {
        let (done, total) = (self.timeline.scout(more_time)?, self.run().steps());
        Ok((done < total).then_some(Progress { label: "Running to the end", done, total }))
    }

    /// Does all that the results need; `None` once [`results`](Self::results) will not wait.
    pub fn finish(
        &mut self,
        more_time: &mut dyn FnMut() -> bool,
    ) -> Result<Option<Progress>, Error> {
        match self.look_ahead(more_time)? {
            None => self.work(Goal::Results, more_time),
            progress => Ok(progress),
        }
    }

    /// The results of the whole run, wherever the present is.
    pub fn results(&mut self) -> Result<Results, Error> {
        let results = self.results_to_show()?;
        let last = self.last()?;
        let corrections = results.answer.as_ref().and_then(|it| last.corrections(it.estimator));
        let log = self.selection().map(|it| &*it.kept);
        let tick_hz = results.settings.get("tick_hz").and_then(serde_json::Value::as_f64);
        let corrections = corrections.zip(log).map(|(own, log)| own.read_from(log, tick_hz));
        Ok(Results { corrections, ..results })
    }

    /// The same without their corrections, which only `apply` reads and which take a while.
    pub fn results_to_show(&mut self) -> Result<Results, Error> {
        self.finish(&mut || true)?;
        let (outcome, answer) = (self.last()?.outcome(), self.answer()?);
        Ok(Results::new(&self.route, self.selection().map(|it| &*it.kept), outcome, answer))
    }

    /// The results as far as the answer needs them, if the lab has a short way to those.
    pub fn brief(&self) -> Result<Option<Results>, Error> {
        self.work(Goal::Results, &mut || true)?;
        let log = self.selection().map(|it| &*it.kept);
        let results =
            |(outcome, answer)| Results::new(&self.route, log, outcome, Some(self.sorted(answer)));
        Ok(self.run().brief().map(results))
    }

    /// The CSV files on offer: a log's answer, and the lab's own tables.
    pub fn downloads(&self) -> Vec<Download> {
        let own = self.run().downloads();
        // A log that only seeds a simulation has a trace, and no answer.
        let has_answer = self.selection.is_some() && !own.contains(&Download::TRACE);
        has_answer.then_some(Download::ANSWER).into_iter().chain(own).collect()
    }

    /// One of the [`downloads`](Self::downloads), for the whole run.
    pub fn download(&mut self, id: &str) -> Result<String, Error> {
        let missing = || Error::Usage(format!("This run has no {id} to save."));
        if id != Download::TRACE.id {
            self.finish(&mut || true)?;
        }
        let text = match id == Download::ANSWER.id {
            true => self.answer()?.map(|answer| answer.to_csv()),
            false => self.last()?.download(id),
        };
        text.ok_or_else(missing)
    }

    fn answer(&mut self) -> Result<Option<Answer>, Error> {
        let answer = self.last()?.answer();
        Ok(answer.map(|answer| self.sorted(answer)))
    }

    fn sorted(&self, mut answer: Answer) -> Answer {
        if self.sorting().names(Answer::ID) {
            let table = answer.table();
            answer.rows = self.sorting().arranged(Answer::ID, &table, answer.rows);
        }
        answer
    }

    fn last(&mut self) -> Result<&dyn Run, Error> {
        self.look_ahead(&mut || true)?;
        Ok(self.timeline.end().expect("with unlimited time the scout arrives"))
    }
}
