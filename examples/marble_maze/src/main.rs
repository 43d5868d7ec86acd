//! Tilts a board so that a marble rolls through a maze and stops at the far corner.

use kinoforge_planner::{Ball, Budget, Cuboid, Planner, Problem, Settings};

mod models {
    include!(concat!(env!("OUT_DIR"), "/models/mod.rs"));
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = Problem::builder(models::marble::model())
        .bound("x", 0.0, 0.4)
        .bound("y", 0.0, 0.3)
        .start([0.05, 0.05, 0.0, 0.0, 0.0, 0.0])
        .goal([0.35, 0.25, 0.0, 0.0, 0.0, 0.0])
        .robot_radius(0.008)
        .obstacle(Cuboid::new([0.12, 0.0], [0.13, 0.2]))
        .obstacle(Cuboid::new([0.27, 0.1], [0.28, 0.3]))
        .obstacle(Ball::new([0.2, 0.15], 0.02))
        .build()?;

    let mut planner = Planner::new(&problem, Settings::default())?;
    planner.run(Budget::iterations(5000));
    let plan = planner.best().ok_or("no plan within the budget")?;

    println!("cost {:.3}, duration {:.3} s", plan.cost(), plan.duration());
    println!("    t      x      y");
    for step in 0..=10 {
        let sample = plan.sample(plan.duration() * f64::from(step) / 10.0);
        println!("{:5.2} {:6.3} {:6.3}", sample.time, sample.state[0], sample.state[1]);
    }
    Ok(())
}
