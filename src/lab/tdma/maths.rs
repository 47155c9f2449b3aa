//! The equations of one node's latest frame.

use crate::estimate::tdma::{Method, Synchronizer, Update};
use crate::format::{tex_number as number, tex_term as term};
use crate::observation::tdma::PhaseError;
use crate::scene::Equation;

/// A list of phase errors is cut short after this many.
const MAX_LISTED: usize = 10;

/// What the node called `id` heard, and what its synchronizer made of that.
pub fn of_node(
    method: Method,
    node: &Synchronizer,
    heard: &[PhaseError],
    id: &str,
) -> Vec<Equation> {
    let mut equations = vec![measurement(heard, id)];
    let worked = |text: String| if heard.is_empty() { String::new() } else { text };
    let wanted = number(node.unrounded());
    match method {
        Method::None => {}
        Method::Median => equations.push(equation(
            "",
            "The node sleeps longer by half the median, or by half the first of one or two \
             errors, rounded toward zero.",
            r"u = \operatorname{trunc}\left(\tfrac12 \operatorname{median}_j e_j\right)",
            worked(format!(r"u = \operatorname{{trunc}}({wanted})")),
        )),
        Method::KalmanReset | Method::KalmanPersistent => {
            equations.extend(listing_prediction(method, node.last_update()));
            equations.extend(correction_step(node.last_update()));
            equations.push(equation(
                "",
                "The node sleeps longer by the estimate.",
                r"u = \operatorname{round}(\hat x)",
                worked(format!(r"u = \operatorname{{round}}({wanted})")),
            ));
        }
        Method::KalmanDrift => {
            equations.extend(drift_prediction(node.last_update()));
            equations.extend(correction_step(node.last_update()));
            equations.push(equation(
                "",
                "The node sleeps longer by its phase, and by the drift that the sleep will add.",
                r"u = \operatorname{round}(\hat\varphi + \hat d)",
                worked(format!(r"u = \operatorname{{round}}({wanted})")),
            ));
        }
    }
    equations
}

pub fn equation(number: &str, meaning: &str, symbols: &str, worked: String) -> Equation {
    Equation { number: number.into(), meaning: meaning.into(), symbols: symbols.into(), worked }
}

fn measurement(heard: &[PhaseError], id: &str) -> Equation {
    // The last ones, since the last is what Listing 1 acts on.
    let (earlier, listed) = heard.split_at(heard.len().saturating_sub(MAX_LISTED));
    let listed: Vec<String> = listed.iter().map(|error| format!("{:.3}", error.ticks())).collect();
    let listed: Vec<&str> =
        listed.iter().map(|text| text.trim_end_matches('0').trim_end_matches('.')).collect();
    let dots = if earlier.is_empty() { "" } else { r"\dots,\ " };
    equation(
        "",
        &format!("Node {id} notes how many ticks late each message is, in order of arrival."),
        r"e_j = \operatorname{round}\left(t_j^{\text{arrived}} - t_j^{\text{expected}}\right)",
        if heard.is_empty() {
            String::new()
        } else {
            format!(r"e = ({dots}{})", listed.join(r",\ "))
        },
    )
}

/// The numbers of an update put into an equation, or nothing where there has been no update.
fn worked(update: Option<Update>, text: impl Fn(Update) -> String) -> String {
    update.map(text).unwrap_or_default()
}

fn listing_prediction(method: Method, update: Option<Update>) -> [Equation; 2] {
    let start = match method {
        Method::KalmanReset => "Every frame starts again from x = 0 and P = 1.",
        _ => "A frame starts from the last x, less the correction, and the last P.",
    };
    [
        equation(
            "(3)",
            &format!("Before each message, predict with A = 1. {start} This is the last message."),
            r"\hat x_k^- = A\hat x_{k-1} + Bu_{k-1}",
            worked(update, |u| format!(r"\hat x_k^- = {}", number(u.prior))),
        ),
        equation(
            "(4)",
            "Q = 1 is added for each message, so it hardly matters what P was.",
            r"P_k^- = AP_{k-1}A^T + Q",
            worked(update, |u| {
                format!(
                    "P_k^- = {} + 1 = {}",
                    number(u.prior_variance - 1.0),
                    number(u.prior_variance)
                )
            }),
        ),
    ]
}

fn drift_prediction(update: Option<Update>) -> [Equation; 3] {
    [
        equation(
            "(3)",
            "The phase gains the drift and loses the correction. Numbers are the phase's.",
            r"\hat x_k^- = \begin{pmatrix}1&1\\0&1\end{pmatrix}\begin{pmatrix}\hat\varphi\\\hat d\end{pmatrix}_{k-1} - \begin{pmatrix}1\\0\end{pmatrix}u_{k-1}",
            worked(update, |u| format!(r"\hat\varphi_k^- = {}", number(u.prior))),
        ),
        equation(
            "(4)",
            "Q holds the neighbours' rounding, 1/12 tick², and the crystals' wander.",
            r"P_k^- = AP_{k-1}A^T + Q",
            worked(update, |u| format!("P_k^- = {}", number(u.prior_variance))),
        ),
        equation(
            "(2)",
            "One measurement a frame: halfway between the earliest and the latest clock, the \
             node's own included.",
            r"z_k = \tfrac12\left(\min(0, e_j) + \max(0, e_j)\right)",
            worked(update, |u| format!("z_k = {}", number(u.measurement))),
        ),
    ]
}

fn correction_step(update: Option<Update>) -> [Equation; 3] {
    [
        equation(
            "(5)",
            "The gain: how far the measurement is trusted over the prediction.",
            r"K_k = P_k^- H^T (H P_k^- H^T + R)^{-1}",
            worked(update, |u| {
                let (prior, noise) = (number(u.prior_variance), number(u.noise_variance));
                format!(r"K_k = \frac{{{prior}}}{{{prior} + {noise}}} = {:.5}", u.gain)
            }),
        ),
        equation(
            "(6)",
            "The estimate moves that share of the way to the measurement.",
            r"\hat x_k = \hat x_k^- + K_k (z_k - H\hat x_k^-)",
            worked(update, |u| {
                let (z, estimate) = (number(u.measurement), number(u.estimate));
                let (prior, gain) = (number(u.prior), u.gain);
                format!(r"\hat x_k = {prior} + {gain:.5}\,({z} - {}) = {estimate}", term(u.prior))
            }),
        ),
        equation(
            "(7)",
            "The variance shrinks by the same share.",
            r"P_k = (I - K_k H) P_k^-",
            worked(update, |u| {
                let (prior, variance) = (number(u.prior_variance), number(u.variance));
                format!(r"P_k = (1 - {:.5})\cdot {prior} = {variance}", u.gain)
            }),
        ),
    ]
}
