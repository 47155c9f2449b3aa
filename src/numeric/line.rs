//! Straight lines through points `[x, y]`: by least squares, and by medians where there may be
//! outliers.

use super::matrix2::Symmetric2;
use super::order::Order;
use super::stats::median;

/// y = intercept + slope × x.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Line {
    pub intercept: f64,
    pub slope: f64,
}

impl Line {
    /// The line of this slope that has half of the points on each side; `None` of no points.
    pub fn through_median(points: &[[f64; 2]], slope: f64) -> Option<Self> {
        let mut intercepts: Vec<f64> = points.iter().map(|[x, y]| y - slope * x).collect();
        Some(Self { intercept: median(&mut intercepts)?, slope })
    }

    /// Tukey's resistant line, whose slope joins the medians of the outer thirds. It is level if
    /// those share one x.
    pub fn resistant(points: &[[f64; 2]]) -> Option<Self> {
        let mut sorted = points.to_vec();
        sorted.order_by(|a, b| a[0].total_cmp(&b[0]));
        let third = points.len().div_ceil(3);
        let (low, high) = (&sorted[..third], &sorted[points.len() - third..]);
        let middle = |part: &[[f64; 2]], axis: usize| {
            median(&mut part.iter().map(|point| point[axis]).collect::<Vec<_>>())
        };
        let run = middle(high, 0)? - middle(low, 0)?;
        let rise = middle(high, 1)? - middle(low, 1)?;
        Self::through_median(points, if run > 0.0 { rise / run } else { 0.0 })
    }

    /// The Theil–Sen line of points in order of x, with the slope of [`median_slope`].
    pub fn theil_sen(points: &[[f64; 2]]) -> Option<Self> {
        Self::through_median(points, median_slope(points, |&point| point, &mut Vec::new())?)
    }

    pub fn at(self, x: f64) -> f64 {
        self.intercept + self.slope * x
    }

    pub fn residual(self, [x, y]: [f64; 2]) -> f64 {
        y - self.slope * x - self.intercept
    }
}

/// The median slope between items that lie a half, a third and a fifth of the list apart: Theil and
/// Sen's estimator in linear time. The items are in order of x. `None` if they all share one x.
pub fn median_slope<T>(
    items: &[T],
    point: impl Fn(&T) -> [f64; 2],
    scratch: &mut Vec<f64>,
) -> Option<f64> {
    scratch.clear();
    for lag in [2, 3, 5].map(|part| items.len().div_ceil(part)) {
        let pairs = items.iter().zip(&items[lag..]).map(|(a, b)| (point(a), point(b)));
        let apart = pairs.filter(|(a, b)| a[0] != b[0]);
        scratch.extend(apart.map(|(a, b)| (b[1] - a[1]) / (b[0] - a[0])));
    }
    median(scratch)
}

/// The normal equations of a weighted least-squares line. They lose digits if x lies far from zero
/// beside its spread: centre it first, or use [`Moments`].
#[derive(Clone, Copy, Debug, Default)]
pub struct LeastSquares {
    /// Σ w, Σ w x and Σ w x².
    pub normal: Symmetric2,
    /// Σ w y and Σ w x y.
    pub right: [f64; 2],
}

impl LeastSquares {
    #[inline]
    pub fn add(&mut self, x: f64, y: f64, weight: f64) {
        self.normal += Symmetric2 { first: weight, cross: weight * x, second: weight * x * x };
        self.right[0] += weight * y;
        self.right[1] += weight * y * x;
    }

    /// `[intercept, slope]`, the pair nearest zero if the points share one x; `None` of no points.
    pub fn solve(&self) -> Option<[f64; 2]> {
        (self.normal.first != 0.0).then(|| self.normal.pseudo_inverse().times(self.right))
    }
}

/// The weighted means of points and their sums of squares about them, by Welford's update, which
/// keeps its digits however far the points lie from zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    pub weight: f64,
    pub mean: [f64; 2],
    /// Σ w (x − x̄)², Σ w (x − x̄)(y − ȳ) and Σ w (y − ȳ)².
    pub scatter: Symmetric2,
}

impl Moments {
    /// Of points that all have the weight 1.
    pub fn of(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let mut moments = Self::default();
        points.into_iter().for_each(|[x, y]| moments.add(x, y, 1.0));
        moments
    }

    /// The weight must be above zero.
    #[inline]
    pub fn add(&mut self, x: f64, y: f64, weight: f64) {
        let (dx, dy) = (x - self.mean[0], y - self.mean[1]);
        let share = weight / (self.weight + weight);
        let lever = self.weight * share;
        self.scatter +=
            Symmetric2 { first: lever * dx * dx, cross: lever * dx * dy, second: lever * dy * dy };
        self.mean = [self.mean[0] + share * dx, self.mean[1] + share * dy];
        self.weight += weight;
    }

    /// Gives the points from here on an intercept of their own. They still share the slope.
    pub fn start_segment(&mut self) {
        self.weight = 0.0;
    }

    /// The least-squares line through the latest segment; `None` if x never varied.
    pub fn line(&self) -> Option<Line> {
        let slope = (self.scatter.first > 0.0).then(|| self.scatter.cross / self.scatter.first)?;
        Some(Line { intercept: self.mean[1] - slope * self.mean[0], slope })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_points_give_their_line_and_one_gives_the_shortest() {
        let mut fit = LeastSquares::default();
        assert_eq!(fit.solve(), None);
        fit.add(2.0, 10.0, 1.0);
        let [intercept, slope] = fit.solve().unwrap();
        assert!((intercept - 2.0).abs() < 1e-12 && (slope - 4.0).abs() < 1e-12);
        fit.add(4.0, 16.0, 1.0);
        assert_eq!(fit.solve(), Some([4.0, 3.0]));
    }

    #[test]
    fn moments_keep_a_slope_far_from_zero_and_across_a_jump() {
        let mut moments = Moments::of((0..9).map(f64::from).map(|n| [1.7e9 + n, 0.5 * n]));
        moments.start_segment();
        (9..20).map(f64::from).for_each(|n| moments.add(1.7e9 + n, 100.0 + 0.5 * n, 2.0));
        assert!((moments.line().unwrap().slope - 0.5).abs() < 1e-7);
        assert_eq!(Moments::of([[1.0, 2.0], [1.0, 3.0]]).line(), None);
    }

    #[test]
    fn an_outlier_moves_neither_robust_line() {
        let mut points: Vec<_> = (0..30).map(f64::from).map(|x| [x, 1.0 + 2.0 * x]).collect();
        points[29][1] = 1e6;
        let exact = Some(Line { intercept: 1.0, slope: 2.0 });
        assert_eq!([Line::resistant(&points), Line::theil_sen(&points)], [exact; 2]);
        assert_eq!([Line::resistant(&[]), Line::theil_sen(&[])], [None; 2]);
    }
}
