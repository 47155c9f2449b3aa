//! Points, rectangles and paths in a picture, with y downwards.
//!
//! Clipping and dashing are done here, because plotters' backends do neither.

use crate::scene::Stroke;

pub type Point = [f64; 2];

pub fn lerp(from: f64, to: f64, share: f64) -> f64 {
    from + (to - from) * share
}

pub fn between(from: Point, to: Point, share: f64) -> Point {
    [lerp(from[0], to[0], share), lerp(from[1], to[1], share)]
}

pub fn distance(a: Point, b: Point) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

/// The point `along` the way from `from` toward `to`, and `aside` to the right of it.
pub fn stride(from: Point, to: Point, along: f64, aside: f64) -> Point {
    let length = distance(from, to).max(f64::EPSILON);
    let [dx, dy] = [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
    [from[0] + dx * along - dy * aside, from[1] + dy * along + dx * aside]
}

/// The point of a segment that is nearest to `point`.
pub fn foot(point: Point, [from, to]: [Point; 2]) -> Point {
    let [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    let along = (point[0] - from[0]) * dx + (point[1] - from[1]) * dy;
    between(from, to, (along / (dx * dx + dy * dy).max(f64::EPSILON)).clamp(0.0, 1.0))
}

pub fn is_finite(coordinates: &[f64]) -> bool {
    coordinates.iter().all(|coordinate| coordinate.is_finite())
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    /// The rectangle with these opposite corners.
    pub fn spanning([x0, y0]: Point, [x1, y1]: Point) -> Self {
        Self { left: x0.min(x1), top: y0.min(y1), right: x0.max(x1), bottom: y0.max(y1) }
    }

    pub fn around([x, y]: Point, width: f64, height: f64) -> Self {
        Self::spanning([x - width / 2.0, y - height / 2.0], [x + width / 2.0, y + height / 2.0])
    }

    /// The smallest rectangle that holds these points.
    pub fn enclosing(points: &[Point]) -> Option<Self> {
        points.iter().map(|&point| Self::spanning(point, point)).reduce(Self::union)
    }

    pub fn union(self, other: Self) -> Self {
        let (left, top) = (self.left.min(other.left), self.top.min(other.top));
        Self {
            left,
            top,
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub fn centre(self) -> Point {
        between([self.left, self.top], [self.right, self.bottom], 0.5)
    }

    /// Smaller by these margins, but never less than a pixel across.
    pub fn inset(self, left: f64, top: f64, right: f64, bottom: f64) -> Self {
        let (left, top) = (self.left + left, self.top + top);
        let right = (self.right - right).max(left + 1.0);
        Self { left, top, right, bottom: (self.bottom - bottom).max(top + 1.0) }
    }

    pub fn grown(self, margin: f64) -> Self {
        self.inset(-margin, -margin, -margin, -margin)
    }

    pub fn contains(self, [x, y]: Point) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.left <= other.right
            && other.left <= self.right
            && self.top <= other.bottom
            && other.top <= self.bottom
    }

    /// The nearest point that is inside.
    pub fn confine(self, [x, y]: Point) -> Point {
        [x.max(self.left).min(self.right), y.max(self.top).min(self.bottom)]
    }

    /// The part of `other` that is inside.
    pub fn clip_rect(self, other: Self) -> Option<Self> {
        let [near, far] = [[other.left, other.top], [other.right, other.bottom]];
        self.overlaps(other).then(|| Self::spanning(self.confine(near), self.confine(far)))
    }

    /// The part of a segment that is inside, by the method of Liang and Barsky.
    pub fn clip_segment(self, [from, to]: [Point; 2]) -> Option<[Point; 2]> {
        if self.contains(from) && self.contains(to) {
            return Some([from, to]);
        }
        let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
        for (start, end) in self.depths(from).into_iter().zip(self.depths(to)) {
            match (start < 0.0, end < 0.0) {
                (true, true) => return None,
                (true, false) => enter = enter.max(start / (start - end)),
                (false, true) => leave = leave.min(start / (start - end)),
                (false, false) => {}
            }
        }
        let end = if leave < 1.0 { between(from, to, leave) } else { to };
        (enter <= leave).then(|| [between(from, to, enter), end])
    }

    /// The part of a polygon that is inside, by the method of Sutherland and Hodgman.
    pub fn clip_polygon(self, mut corners: Vec<Point>) -> Vec<Point> {
        if corners.iter().all(|&corner| self.contains(corner)) {
            return corners;
        }
        for side in 0..4 {
            let whole = std::mem::take(&mut corners);
            for (&from, &to) in whole.iter().zip(whole.iter().cycle().skip(1)) {
                let (start, end) = (self.depths(from)[side], self.depths(to)[side]);
                if start >= 0.0 {
                    corners.push(from);
                }
                if (start < 0.0) != (end < 0.0) {
                    corners.push(between(from, to, start / (start - end)));
                }
            }
        }
        corners
    }

    /// How far a point is inside each of the four sides.
    fn depths(self, [x, y]: Point) -> [f64; 4] {
        [x - self.left, self.right - x, y - self.top, self.bottom - y]
    }
}

/// Many paths in one allocation.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Paths {
    points: Vec<Point>,
    starts: Vec<usize>,
}

impl Paths {
    pub fn of(points: &[Point]) -> Self {
        let mut paths = Self::default();
        paths.add(points);
        paths
    }

    pub fn add(&mut self, points: &[Point]) {
        if !points.is_empty() {
            self.starts.push(self.points.len());
            self.points.extend(points);
        }
    }

    /// Adds a segment, to the last path if that ends where the segment starts.
    pub fn join(&mut self, segment: [Point; 2]) {
        if self.points.last() == Some(&segment[0]) {
            self.points.push(segment[1]);
        } else {
            self.add(&segment);
        }
    }

    /// Adds the head of an arrow that points from `from` to `tip`.
    pub fn add_head(&mut self, from: Point, tip: Point, length: f64) {
        let barb = |side: f64| stride(tip, from, length, side * 0.38 * length);
        self.add(&[tip, barb(1.0), barb(-1.0)]);
    }

    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    /// The points of all the paths.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    pub fn length(&self) -> f64 {
        self.iter().flat_map(|path| path.windows(2)).map(|pair| distance(pair[0], pair[1])).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Point]> {
        let ends = self.starts.iter().copied().skip(1).chain([self.points.len()]);
        self.starts.iter().zip(ends).map(|(&start, end)| &self.points[start..end])
    }

    /// The dashes or dots of these paths, for a line of this width with round ends.
    pub fn broken(self, stroke: Stroke, width: f64) -> Self {
        let (on, off) = match stroke {
            Stroke::Solid => return self,
            Stroke::Dashed => (3.0 + width, 2.5 + 1.5 * width),
            Stroke::Dotted => (0.4, 1.6 + 1.6 * width),
        };
        let mut dashes = Self::default();
        for path in self.iter() {
            let (mut drawing, mut left) = (true, on);
            for pair in path.windows(2) {
                let (mut from, to) = (pair[0], pair[1]);
                while distance(from, to) > left {
                    let next = stride(from, to, left, 0.0);
                    if drawing {
                        dashes.join([from, next]);
                    }
                    (from, left, drawing) = (next, if drawing { off } else { on }, !drawing);
                }
                if drawing {
                    dashes.join([from, to]);
                }
                left -= distance(from, to);
            }
        }
        dashes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOX: Rect = Rect { left: 0.0, top: 0.0, right: 10.0, bottom: 10.0 };

    #[test]
    fn a_clipped_segment_keeps_its_slope() {
        assert_eq!(BOX.clip_segment([[-10.0, 0.0], [30.0, 10.0]]), Some([[0.0, 2.5], [10.0, 5.0]]));
        assert_eq!(BOX.clip_segment([[-5.0, 4.0], [4.0, -5.0]]), None);
    }

    #[test]
    fn a_clipped_polygon_gains_the_corner_that_it_covers() {
        let clipped = BOX.clip_polygon(vec![[5.0, 5.0], [25.0, 5.0], [5.0, 25.0]]);
        assert_eq!(clipped, [[5.0, 5.0], [10.0, 5.0], [10.0, 10.0], [5.0, 10.0]]);
    }

    #[test]
    fn dashes_run_on_across_a_corner() {
        let dashes = Paths::of(&[[0.0, 0.0], [2.0, 0.0], [2.0, 9.0]]).broken(Stroke::Dashed, 1.0);
        let expected = [&[[0.0, 0.0], [2.0, 0.0], [2.0, 2.0]][..], &[[2.0, 6.0], [2.0, 9.0]]];
        assert_eq!(dashes.iter().collect::<Vec<_>>(), expected);
    }
}
