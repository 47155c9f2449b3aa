//! The errors before and after correction, where a log has something to compare with.

use serde::Serialize;

use crate::numeric::order::Order;
use crate::numeric::stats::{mean, quantile};
use crate::scene::{Row, Table};
use crate::{Finding, format};

/// A correction does harm if it leaves this many times the error that there was.
const WORSE: f64 = 1.1;

/// An exact fit leaves only rounding, which needs no more decimals than this.
const MOST_DECIMALS: f64 = 9.0;

#[derive(Clone, Debug, Serialize)]
pub struct Validation {
    /// What the values were compared with: "the true distances".
    pub against: String,
    pub unit: String,
    #[serde(flatten)]
    pub all: Comparison,
    pub nodes: Vec<NodeComparison>,
}

#[derive(Clone, Debug, Serialize)]
pub struct NodeComparison {
    pub id: String,
    #[serde(flatten)]
    pub comparison: Comparison,
}

#[derive(Clone, Debug, Serialize)]
pub struct Comparison {
    pub count: usize,
    /// `None` where the raw values are in another unit, as counts and signal strengths are.
    pub before: Option<Errors>,
    pub after: Errors,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Errors {
    pub rmse: f64,
    pub mae: f64,
    /// The mean of the value less what it is compared with.
    pub bias: f64,
    /// The 95th percentile of the magnitude.
    pub p95: f64,
}

/// One node's errors.
#[derive(Clone, Default)]
pub struct Residuals {
    before: Vec<f64>,
    after: Vec<f64>,
}

impl Residuals {
    pub fn add(&mut self, before: Option<f64>, after: f64) {
        self.before.extend(before);
        self.after.push(after);
    }

    fn compared(&self) -> Option<Comparison> {
        let before = Errors::of(&self.before).filter(|_| self.before.len() == self.after.len());
        Some(Comparison { count: self.after.len(), before, after: Errors::of(&self.after)? })
    }

    pub fn pooled(each: &[Self]) -> Self {
        let joined = |of: fn(&Self) -> &Vec<f64>| each.iter().flat_map(of).copied().collect();
        Self { before: joined(|own| &own.before), after: joined(|own| &own.after) }
    }
}

impl Errors {
    fn of(errors: &[f64]) -> Option<Self> {
        let mut sizes: Vec<f64> = errors.iter().map(|error| error.abs()).collect();
        Some(Self {
            rmse: mean(errors.iter().map(|error| error * error))?.sqrt(),
            mae: mean(sizes.iter().copied())?,
            bias: mean(errors.iter().copied())?,
            p95: quantile(&mut sizes, 0.95)?,
        })
    }
}

impl Validation {
    /// `each` has the errors of the node with each of `ids`. It is `None` if there are none at all.
    pub fn new(
        against: &str,
        unit: &str,
        ids: &[String],
        each: &[Residuals],
        all: &Residuals,
    ) -> Option<Self> {
        let node = |(id, own): (&String, &Residuals)| {
            Some(NodeComparison { id: id.clone(), comparison: own.compared()? })
        };
        let mut nodes: Vec<NodeComparison> = ids.iter().zip(each).filter_map(node).collect();
        nodes.order_by(|a, b| crate::observation::natural_order(&a.id, &b.id));
        Some(Self { against: against.into(), unit: unit.into(), all: all.compared()?, nodes })
    }

    fn quantity(&self, value: f64) -> String {
        if self.unit == "s" { format::seconds(value) } else { format::quantity(value, &self.unit) }
    }

    pub fn sentence(&self) -> String {
        let Comparison { before, after, .. } = &self.all;
        let change = |of: fn(&Errors) -> f64| match before {
            Some(before) => {
                format!("goes from {} to {}", self.quantity(of(before)), self.quantity(of(after)))
            }
            None => format!("is {}", self.quantity(of(after))),
        };
        format!(
            "Against {}, the RMSE {}, and the mean absolute error {}.",
            self.against,
            change(|errors| errors.rmse),
            change(|errors| errors.mae)
        )
    }

    /// A short name for each node.
    fn labels(&self) -> Vec<&str> {
        format::shortened(&self.nodes.iter().map(|node| node.id.as_str()).collect::<Vec<_>>())
    }

    pub fn table(&self) -> Table {
        // Times show their own units. Other figures line up at three digits of the usual error.
        let decimals =
            (2.0 - self.all.after.mae.log10().floor()).clamp(0.0, MOST_DECIMALS) as usize;
        let is_time = self.unit == "s";
        let cell = |figure| {
            if is_time { format::seconds(figure) } else { format::fixed(figure, decimals) }
        };
        let row = |(label, node): (&&str, &NodeComparison)| {
            let Comparison { count, before, after } = &node.comparison;
            let before = before.map_or(f64::NAN, |before| before.rmse);
            let figures = [before, after.rmse, after.mae, after.bias, after.p95];
            let start = [(*label).to_owned(), format::count(*count)];
            Row::new(start.into_iter().chain(figures.map(cell)).collect())
        };
        let unit = if is_time || self.unit.is_empty() {
            String::new()
        } else {
            format!(" ({})", self.unit)
        };
        let [before, after] = ["before", "after"].map(|stage| format!("RMSE {stage}{unit}"));
        let columns = ["Node", "Compared", &before, &after, "MAE", "Bias", "95 % within"];
        Table::new(&columns, self.labels().iter().zip(&self.nodes).map(row).collect())
    }

    /// A warning about the nodes that were better left alone.
    pub fn finding(&self) -> Option<Finding> {
        let is_worse = |Comparison { before, after, .. }: &Comparison| {
            before.is_some_and(|before| {
                after.rmse > WORSE * before.rmse && after.mae > WORSE * before.mae
            })
        };
        let worse = self.nodes.iter().zip(self.labels()).filter(|it| is_worse(&it.0.comparison));
        let ids: Vec<&str> = worse.map(|(_, label)| label).collect();
        let text = format!(
            "In this log the correction makes {} worse. Something may have changed since the calibration.",
            format::nodes(&ids)
        );
        // A node that was nearly right to begin with comes out a little worse by chance.
        let finding = if is_worse(&self.all) { Finding::warning } else { Finding::note };
        (!ids.is_empty()).then(|| finding("correction_worse", text))
    }
}
