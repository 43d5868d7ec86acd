//! A robot's shapes, as users describe them.

/// One of a robot's shapes, placed by its state.
///
/// Every entry is a number or an expression. Those that place the shape may use the model's
/// states, parameters and definitions; those that size it may use parameters only.
///
/// ```
/// use kinoforge_planner::Body;
///
/// let cab = Body::cuboid(["x", "y"], [0.5, 0.25]).angle("theta");
/// let mast = Body::capsule(["x", "y"], ["x - cos(theta)", "y - sin(theta)"], 0.05);
/// assert_ne!(cab, mast);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Body {
    #[doc(hidden)]
    pub shape: Shape,
    #[doc(hidden)]
    pub center: Vec<String>,
    /// Nothing, an angle, or a quaternion.
    #[doc(hidden)]
    pub turn: Vec<String>,
    #[doc(hidden)]
    pub link: Option<String>,
}

/// What a [`Body`] is, before it is turned and moved.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// A ball of this radius.
    Ball(String),
    /// A box with sides of these lengths.
    Cuboid(Vec<String>),
    /// A polygon with these corners.
    Polygon(Vec<[String; 2]>),
    /// The points within a radius of the line between two ends.
    Capsule([Vec<String>; 2], String),
}

fn texts(entries: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    entries.into_iter().map(|entry| entry.to_string()).collect()
}

impl Body {
    fn new(shape: Shape) -> Self {
        Self { shape, center: Vec::new(), turn: Vec::new(), link: None }
    }

    /// A disc or ball.
    pub fn ball(center: impl IntoIterator<Item = impl ToString>, radius: impl ToString) -> Self {
        Self::new(Shape::Ball(radius.to_string())).center(center)
    }

    /// A rectangle or box whose sides have the lengths `size`.
    pub fn cuboid(
        center: impl IntoIterator<Item = impl ToString>,
        size: impl IntoIterator<Item = impl ToString>,
    ) -> Self {
        Self::new(Shape::Cuboid(texts(size))).center(center)
    }

    /// A polygon, convex or not. It is turned about the origin of its `points`, which is then
    /// moved to its [`center`](Self::center).
    pub fn polygon(points: impl IntoIterator<Item = [impl ToString; 2]>) -> Self {
        Self::new(Shape::Polygon(
            points.into_iter().map(|point| point.map(|x| x.to_string())).collect(),
        ))
    }

    /// The points within `radius` of the line between two ends.
    pub fn capsule(
        from: impl IntoIterator<Item = impl ToString>,
        to: impl IntoIterator<Item = impl ToString>,
        radius: impl ToString,
    ) -> Self {
        Self::new(Shape::Capsule([texts(from), texts(to)], radius.to_string()))
    }

    /// Moves it to `center`.
    pub fn center(self, center: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { center: texts(center), ..self }
    }

    /// Fixes it to a link of an arm, in whose frame it is then given. It may use parameters only.
    pub fn link(self, name: impl Into<String>) -> Self {
        Self { link: Some(name.into()), ..self }
    }

    /// Turns it in the plane, counterclockwise.
    pub fn angle(self, angle: impl ToString) -> Self {
        Self { turn: texts([angle]), ..self }
    }

    /// Turns it in space, by the quaternion `[x, y, z, w]`.
    pub fn orientation(self, quaternion: [impl ToString; 4]) -> Self {
        Self { turn: texts(quaternion), ..self }
    }
}
