//! Random problems with narrow features, kinks, odd units and odd bounds. Every plan on the way
//! to the best is replayed by an integrator and equations that share nothing with the planner.

use kinoforge::{Algorithm, Ball, Budget, Model, Planner, Problem, Trajectory, parse_model};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::seeded;

/// A point mass or a vehicle, with drag and a narrow jet of air. `L` and `T` are the units of
/// length and time, and `o` is where the world is.
const MODELS: [&str; 3] = [
    r#"x = "p"
       y = "q"
       p = "a"
       q = "b""#,
    r#"x = "p"
       y = "q"
       p = "a - drag / L * abs(p) * p"
       q = "b + jet * L / T^2 * exp(-(((x - o) / L - place) / width)^2)""#,
    r#"x = "p * cos(q * T / L)"
       y = "p * sin(q * T / L) + 0.3 * jet * L / T * exp(-(((x - o) / L - place) / width)^2)"
       p = "a - drag / L * abs(p) * p"
       q = "b""#,
];

fn model(kind: usize) -> Model {
    let text = format!(
        r#"states = ["x", "y", "p", "q"]
        inputs = ["a", "b"]
        position = ["x", "y"]
        parameters = {{ L = 1, T = 1, o = 0, drag = 0, jet = 0, place = 0, width = 1, r = 1 }}
        cost = {{ R = "r * T^4 / L^2" }}
        [equations]
        {}"#,
        MODELS[kind]
    );
    parse_model("random", &text).unwrap()
}

/// One problem, in plain units, and the units that the planner is given it in.
#[derive(Clone, Debug)]
struct Case {
    kind: usize,
    length: f64,
    time: f64,
    origin: f64,
    drag: f64,
    jet: [f64; 3],
    weight: f64,
    goal: [f64; 2],
    balls: Vec<[f64; 3]>,
    /// The half widths of the bounds on the position, the speeds and the inputs.
    bounds: [f64; 3],
}

impl Case {
    fn draw(random: &mut Pcg64) -> Self {
        let mut power = |low: f64, high: f64| 10_f64.powf(random.random_range(low..high));
        let (length, time, far, width) =
            (power(-6.0, 6.0), power(-2.0, 2.0), power(0.0, 6.0), power(-2.0, -0.5));
        let (idle, weight) = (power(3.0, 20.0), power(-1.0, 0.5));
        let ball = |random: &mut Pcg64| {
            [2.0..6.0, -2.0..2.0, 0.2..1.0].map(|range| random.random_range(range))
        };
        Self {
            kind: random.random_range(0..MODELS.len()),
            length,
            time,
            origin: if random.random() { far } else { 0.0 },
            drag: random.random_range(0.0..0.1),
            jet: [random.random_range(-1.0..1.0), random.random_range(1.0..7.0), width],
            weight,
            goal: [8.0, random.random_range(-2.0..2.0)],
            balls: (0..random.random_range(0..3)).map(|_| ball(random)).collect(),
            bounds: [12.0, 1.5, 1.0]
                .map(|usual| if random.random_bool(0.3) { idle } else { usual }),
        }
    }

    fn units(&self) -> [f64; 6] {
        let [l, t] = [self.length, self.time];
        [l, l, l / t, l / t, l / (t * t), l / (t * t)]
    }

    fn problem(&self, models: &[Model]) -> Problem {
        let (l, o, [jet, place, width]) = (self.length, self.origin * self.length, self.jet);
        let values = [l, self.time, o, self.drag, jet, place, width, self.weight];
        let names = ["L", "T", "o", "drag", "jet", "place", "width", "r"];
        let model = models[self.kind].with_parameters(names.into_iter().zip(values)).unwrap();
        let mut problem = Problem::builder(model).start([o, o, 0.0, 0.0]).goal([
            o + l * self.goal[0],
            o + l * self.goal[1],
            0.0,
            0.0,
        ]);
        for (index, name) in ["x", "y", "p", "q", "a", "b"].into_iter().enumerate() {
            let (middle, half) =
                (if index < 2 { o } else { 0.0 }, self.bounds[index / 2] * self.units()[index]);
            problem = problem.bound(name, middle - half, middle + half);
        }
        let ball = |&[x, y, radius]: &[f64; 3]| Ball::new([o + l * x, o + l * y], l * radius);
        self.balls
            .iter()
            .map(ball)
            .fold(problem, |problem, ball| problem.obstacle(ball))
            .build()
            .unwrap()
    }

    fn rate(&self, [x, _, p, q]: [f64; 4], [a, b]: [f64; 2]) -> [f64; 4] {
        let (jet, drag) = (
            self.jet[0] * (-((x - self.jet[1]) / self.jet[2]).powi(2)).exp(),
            self.drag * p.abs() * p,
        );
        match self.kind {
            0 => [p, q, a, b],
            1 => [p, q, a - drag, b + jet],
            _ => [p * q.cos(), p * q.sin() + 0.3 * jet, a - drag, b],
        }
    }

    /// Drives the plan's inputs in plain units, and checks where they lead.
    fn replay(&self, plan: &Trajectory) {
        let (mut state, units) = ([0.0; 4], self.units());
        let slack = 1e-5 * plan.amplification().max(10.0).sqrt();
        for segment in plan.segments(plan.duration()).unwrap() {
            let [from, to] = [0, segment.samples.len() - 1].map(|k| segment.samples[k].time);
            let steps = ((to - from) / self.time / (0.1 * self.jet[2]).min(0.01)).ceil().max(4.0);
            let input = |step: f64| {
                let input =
                    plan.sample(from + (to - from) * (step / steps).clamp(1e-9, 1.0 - 1e-9)).input;
                [input[0] / units[4], input[1] / units[5]]
            };
            let (h, mut last) = ((to - from) / self.time / steps, input(0.0));
            for step in (0..steps as usize).map(|step| step as f64) {
                let (first, middle) =
                    (std::mem::replace(&mut last, input(step + 1.0)), input(step + 0.5));
                let ahead = |share: f64, rate: [f64; 4]| {
                    std::array::from_fn(|i| state[i] + share * h * rate[i])
                };
                let k1 = self.rate(state, first);
                let k2 = self.rate(ahead(0.5, k1), middle);
                let k3 = self.rate(ahead(0.5, k2), middle);
                let k4 = self.rate(ahead(1.0, k3), last);
                state = ahead(
                    1.0 / 6.0,
                    std::array::from_fn(|i| k1[i] + 2.0 * (k2[i] + k3[i]) + k4[i]),
                );
                let within =
                    |(index, value): (usize, &f64)| value.abs() <= self.bounds[index / 2] + slack;
                assert!(
                    state.iter().chain(&middle).enumerate().all(within),
                    "out of bounds: {self:?}"
                );
                let clears = |&[x, y, radius]: &[f64; 3]| {
                    (state[0] - x).hypot(state[1] - y) > radius - slack
                };
                assert!(self.balls.iter().all(clears), "in collision: {self:?}");
            }
        }
        let misses = [state[0] - self.goal[0], state[1] - self.goal[1], state[2], state[3]];
        assert!(misses.iter().all(|miss| miss.abs() <= slack), "misses by {misses:?}: {self:?}");
    }
}

/// Plans until so many plans have been replayed, and gives the share of problems solved.
fn soak(plans: usize) -> f64 {
    let (models, mut random) = ([0, 1, 2].map(model), Pcg64::seed_from_u64(0));
    let (mut replayed, mut solved, mut problems) = (0, 0, 0);
    while replayed < plans {
        let (case, mut settings) = (Case::draw(&mut random), seeded(problems));
        if case.kind == 0 && problems % 4 == 0 {
            settings.algorithm = Algorithm::KinoRrtStar;
        }
        let mut planner = Planner::new(&case.problem(&models), settings).unwrap();
        for _ in 0..600 {
            let known = planner.history().len();
            planner.run(Budget::iterations(1));
            if let Some(plan) = planner.best().filter(|_| planner.history().len() > known) {
                case.replay(plan);
                replayed += 1;
            }
            if planner.history().last().is_some_and(|last| {
                planner.history().len() >= 3
                    || last.iterations + 20 < planner.statistics().iterations
            }) {
                break;
            }
        }
        (solved, problems) = (solved + u64::from(planner.best().is_some()), problems + 1);
    }
    println!("{replayed} plans of {problems} problems replayed; {solved} problems solved");
    solved as f64 / problems as f64
}

#[test]
fn no_plan_is_false() {
    assert!(soak(200) > 0.9);
}

#[test]
#[ignore = "takes minutes"]
fn no_plan_of_a_hundred_thousand_is_false() {
    assert!(soak(100_000) > 0.9);
}

#[test]
fn units_offsets_and_idle_bounds_leave_the_cost_alone() {
    let (models, mut random) = ([0, 1, 2].map(model), Pcg64::seed_from_u64(1));
    for kind in 0..MODELS.len() {
        let plain = Case {
            kind,
            length: 1.0,
            time: 1.0,
            origin: 0.0,
            balls: vec![[4.0, 0.3, 1.0]],
            bounds: [12.0, 30.0, 1.0],
            ..Case::draw(&mut random)
        };
        let others = [
            Case { length: 1e3, ..plain.clone() },
            Case { origin: 1e6, ..plain.clone() },
            Case { bounds: [12e6, 30e6, 1.0], ..plain.clone() },
        ];
        let cost = |case: &Case| {
            let mut planner = Planner::new(&case.problem(&models), seeded(0)).unwrap();
            planner.run(Budget::iterations(600));
            planner.best().inspect(|plan| case.replay(plan)).unwrap().cost()
        };
        let usual = cost(&plain);
        others.iter().for_each(|case| assert!((cost(case) / usual - 1.0).abs() < 0.01, "{case:?}"));
    }
}
