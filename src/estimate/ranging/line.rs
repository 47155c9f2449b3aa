//! Least squares for one straight line: the two unknowns of a single device.

/// Below this ratio of variance to mean square, the abscissae count as one value.
const ONE_VALUE: f64 = 1e-12;

/// A symmetric 2 × 2 matrix, as its entries `[top left, off the diagonal, bottom right]`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Block(pub [f64; 3]);

impl Block {
    /// Adds the row `[1, z]` to these normal equations.
    pub fn add(&mut self, z: f64, weight: f64) {
        self.0[0] += weight;
        self.0[1] += weight * z;
        self.0[2] += weight * z * z;
    }

    pub fn is_empty(self) -> bool {
        self.0[0] == 0.0
    }

    /// Whether the rows fail to tell an intercept from a slope.
    pub fn is_singular(self) -> bool {
        let [a, b, c] = self.0;
        a * c - b * b <= ONE_VALUE * a * c
    }

    /// The pseudo-inverse, which picks the shortest of the solutions where there are many.
    pub fn inverse(self) -> Self {
        let [a, b, c] = self.0;
        if a + c == 0.0 {
            Self::default()
        } else if self.is_singular() {
            Self(self.0.map(|entry| entry / ((a + c) * (a + c))))
        } else {
            Self([c, -b, a].map(|entry| entry / (a * c - b * b)))
        }
    }

    pub fn times(self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [a, b, c] = self.0;
        [a * x + b * y, b * x + c * y]
    }
}

/// The running sums for a fit of y = intercept + slope × z.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Line {
    pub normal: Block,
    pub right: [f64; 2],
}

impl Line {
    pub fn add(&mut self, z: f64, y: f64, weight: f64) {
        self.normal.add(z, weight);
        self.right[0] += weight * y;
        self.right[1] += weight * y * z;
    }

    /// `[intercept, slope]`, the pair nearest zero if the points share one z; `None` of no points.
    pub fn solve(&self) -> Option<[f64; 2]> {
        (!self.normal.is_empty()).then(|| self.normal.inverse().times(self.right))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_points_give_their_line_and_one_gives_the_shortest() {
        let mut line = Line::default();
        assert_eq!(line.solve(), None);
        line.add(2.0, 10.0, 1.0);
        let [intercept, slope] = line.solve().unwrap();
        assert!((intercept - 2.0).abs() < 1e-12 && (slope - 4.0).abs() < 1e-12);
        line.add(4.0, 16.0, 1.0);
        assert_eq!(line.solve(), Some([4.0, 3.0]));
    }
}
