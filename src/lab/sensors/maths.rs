//! The equations of the latest step, with one node's numbers put in.

use super::run::SensorsRun;
use super::study::Estimator;
use crate::estimate::sensors::Calibration;
use crate::format::{tex_number as number, tex_term as term};
use crate::scene::Equation;

/// What the node in focus saw and did in the latest step.
struct Step {
    reading: f64,
    output: f64,
    /// Σⱼ γᵢⱼ εᵢⱼ and Σⱼ γᵢⱼ, over the messages that arrived.
    pull: f64,
    heard: f64,
    noise: f64,
    delta: f64,
    before: Calibration,
    after: Calibration,
}

impl Step {
    fn of(run: &SensorsRun, index: usize) -> Option<Self> {
        let (learner, node) = (&run.learner, run.focus);
        let recursion = learner.recursions.get(index).filter(|each| each.failure.is_none())?;
        let consensus = &recursion.consensus;
        let output = consensus.output(node).filter(|_| learner.taken > 0)?;
        let (senders, weights) = learner.network.inputs(node);
        let (mut pull, mut heard) = (0.0, 0.0);
        for ((&sender, weight), link) in senders.iter().zip(weights).zip(learner.network.span(node))
        {
            if let Some((sent, noise)) = consensus.output(sender).zip(learner.radio.fate(link)) {
                pull += weight * (sent + noise - output);
                heard += weight;
            }
        }
        Some(Self {
            reading: run.study().readings.get(learner.sample(), node)?,
            output,
            pull,
            heard,
            noise: consensus.noise(node),
            delta: learner.step_size.at(learner.taken as u64),
            before: run.before[index],
            after: consensus.calibration(node),
        })
    }
}

/// The equations for the recursion with this index.
pub(super) fn equations(run: &SensorsRun, shown: usize) -> Vec<Equation> {
    let step = Step::of(run, shown);
    let step = step.as_ref();
    let compensated =
        run.learner.recursions.get(shown).is_some_and(|r| r.estimator == Estimator::Compensated);
    let mut all = vec![reading(run, step), output(run, step), update(run, step, compensated)];
    if run.study().truth().is_some() {
        all.extend([limit(run), rate(run)]);
    } else {
        all.push(batch(run));
    }
    all
}

fn equation(label: &str, meaning: &str, symbols: &str, worked: Option<String>) -> Equation {
    Equation {
        number: label.into(),
        meaning: meaning.into(),
        symbols: symbols.into(),
        worked: worked.unwrap_or_default(),
    }
}

fn column(line: Calibration) -> String {
    format!(
        r"\begin{{bmatrix}} {} \\ {} \end{{bmatrix}}",
        number(line.slope),
        number(line.intercept)
    )
}

fn reading(run: &SensorsRun, step: Option<&Step>) -> Equation {
    let worked = step.map(|step| match run.study().truth() {
        Some(truth) => {
            let sample = run.learner.sample();
            let (sensor, signal) = (truth.sensor_at(run.focus, sample), truth.signal[sample]);
            let noise = step.reading - (sensor.gain * signal + sensor.offset);
            let terms = [sensor.gain, signal, sensor.offset, noise].map(term);
            format!(
                r"{} = {} \cdot {} + {} + {}",
                number(step.reading),
                terms[0],
                terms[1],
                terms[2],
                terms[3]
            )
        }
        None => format!("y_i = {}", number(step.reading)),
    });
    let meaning = format!(
        "Sensor i, here {}, reads the signal through an unknown gain and offset, with noise.",
        run.study().ids[run.focus]
    );
    equation("(1)", &meaning, r"y_i = \alpha_i x + \beta_i + \eta_i", worked)
}

fn output(run: &SensorsRun, step: Option<&Step>) -> Equation {
    let worked = step.map(|Step { output, before, reading, .. }| {
        format!(
            r"{} = {} \cdot {} + {}",
            number(*output),
            number(before.slope),
            term(*reading),
            term(before.intercept)
        )
    });
    let listeners = if run.learner.radio.is_perfect() {
        "its neighbours"
    } else {
        "its neighbours, over lossy links"
    };
    let meaning =
        format!("It applies its calibration so far, and sends the result to {listeners}.");
    equation("(2)", &meaning, r"\hat z_i = \hat a_i y_i + \hat b_i", worked)
}

fn update(run: &SensorsRun, step: Option<&Step>, compensated: bool) -> Equation {
    let label = if compensated { "(30)" } else { "(5)" };
    let (input, mut meaning) = if run.learner.adapted {
        (
            "u_i",
            "It moves toward what it hears, along its standardised reading u; then the overall \
             scale is restored.",
        )
    } else {
        ("y_i", "It moves its slope and intercept toward the outputs that it hears.")
    };
    let mut symbols = String::from(r"\hat\theta_i \gets \hat\theta_i + \delta \sum_j \gamma_{ij}");
    symbols += &format!(r" (\hat z_j - \hat z_i) \begin{{bmatrix}} {input} \\ 1 \end{{bmatrix}}");
    if compensated {
        symbols +=
            r" + \delta \sigma_i^2 \sum_j \gamma_{ij} \begin{bmatrix} \hat a_i \\ 0 \end{bmatrix}";
        if !run.learner.adapted {
            meaning =
                "It moves toward what it hears, and gives back the slope that its own noise takes.";
        }
    }
    let worked = step.map(|step| {
        let [before, after] = [step.before, step.after].map(column);
        let (delta, pull) = (number(step.delta), term(step.pull));
        if run.learner.adapted {
            return format!(r"\delta = {delta},\ \textstyle\sum = {pull}: {before} \to {after}");
        }
        let along = format!(r"\begin{{bmatrix}} {} \\ 1 \end{{bmatrix}}", number(step.reading));
        let restored = step.delta * step.noise * step.heard * step.before.slope;
        let restored = format!(" + {}", column(Calibration { slope: restored, intercept: 0.0 }));
        format!(
            r"{after} = {before} + {delta} \cdot {pull} {along}{}",
            if compensated { &restored } else { "" }
        )
    });
    equation(label, meaning, &symbols, worked)
}

fn limit(run: &SensorsRun) -> Equation {
    let worked = run.forecast.limit().map(|[gain, offset]| {
        format!(r"\bar g = {},\quad \bar f = {}", number(gain), number(offset))
    });
    equation(
        "(18)",
        "The common gain and offset are a weighted mean of the first ones, in which weak sensors \
         count most.",
        concat!(
            r"\rho_\infty = \Bigl(\sum_i W_i\Bigr)^{-1} \sum_i W_i\, \rho_i(0),\quad ",
            r"W_i = w_i (D_i D_i^\top)^{-1},\quad ",
            r"D_i = \begin{bmatrix} \alpha_i & 0 \\ \beta_i & 1 \end{bmatrix},\quad ",
            r"w^\top \Gamma = 0"
        ),
        worked,
    )
}

fn rate(run: &SensorsRun) -> Equation {
    let delta = run.learner.step_size.at(run.learner.taken as u64);
    let worked = run.forecast.rate().map(|rate| {
        let [delta, rate, time] = [delta, rate, 1.0 / (delta * rate)].map(number);
        let formula = r"\frac{1}{\delta\,|\operatorname{Re}\lambda|}";
        format!(r"{formula} = \frac{{1}}{{{delta} \cdot {rate}}} = {time}\ \text{{samples}}")
    });
    equation(
        "(11)",
        "On average the step is linear, and its slowest eigenvalue λ sets the time in which \
         disagreement falls by e.",
        concat!(
            r"\bar\rho(t+1) = (I + \delta \bar B)\,\bar\rho(t),\quad ",
            r"\bar B = \bar\Phi\,(\Gamma \otimes I_2)"
        ),
        worked,
    )
}

fn batch(run: &SensorsRun) -> Equation {
    let worked = run.study().fits[run.focus].map(|fit| {
        let [slope_se, intercept_se] =
            [fit.slope_se, fit.intercept_se].map(|se| number(se.unwrap_or(f64::NAN)));
        let Calibration { slope, intercept } = fit.calibration;
        format!(
            r"a_i = {} \pm {slope_se},\quad b_i = {} \pm {intercept_se}",
            number(slope),
            number(intercept)
        )
    });
    equation(
        "",
        "The batch fit regresses the reference, or the mean calibrated reading, on each sensor, \
         less the sensor's white noise.",
        concat!(
            r"a_i = \frac{\operatorname{cov}(\hat x, y_i)}{\operatorname{var}(y_i) - \sigma_i^2},",
            r"\quad b_i = \overline{\hat x} - a_i \overline{y_i}"
        ),
        worked,
    )
}
