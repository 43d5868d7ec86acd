//! What the files of an arm mean.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

use kinoforge::{Cuboid, Model, Problem};

use super::*;

fn position(model: &Model, link: &str, joints: [f64; 6]) -> [f64; 3] {
    let arm = model.arm().unwrap();
    arm.link_poses(&joints).unwrap()[arm.links().position(|name| name == link).unwrap()].position
}

#[track_caller]
fn assert_near<const N: usize>(found: [f64; N], wanted: [f64; N]) {
    assert!((0..N).all(|k| (found[k] - wanted[k]).abs() < 1e-12), "{found:?} is not {wanted:?}");
}

#[test]
fn joints_are_taken_depth_first_and_their_rates_follow() {
    let model = gantry().with_parameters([("snap", 4.0)]).unwrap();
    assert_eq!(
        model.states()[..7],
        ["slide", "turn", "boom/lift", "wrist", "grip", "nod", "slide_v"]
    );
    assert_eq!(
        (model.inputs()[2].as_str(), model.position().len(), model.angles()),
        ("boom/lift_a", 6, &[1][..])
    );
    let bounds = &model.instance().bounds;
    assert_eq!(
        [bounds[1], bounds[2], bounds[6], bounds[15]],
        [[f64::NEG_INFINITY, f64::INFINITY], [-1.2, 1.2], [-0.8, 0.8], [-8.0, 8.0]]
    );
    let smooth =
        load(&workshop(GANTRY, &format!("{MODEL}jerk = 90\n[bounds]\nturn = [-1, 2]"))).unwrap();
    assert_eq!((&*smooth.states()[17], &*smooth.inputs()[0]), ("nod_a", "slide_j"));
    assert_eq!(
        [1, 17, 18].map(|i| smooth.instance().bounds[i]),
        [[-1.0, 2.0], [-5.0, 5.0], [-90.0, 90.0]]
    );
}

#[test]
fn links_are_where_the_joints_put_them() {
    let (model, joints) = (gantry(), [0.3, FRAC_PI_2, -0.5, 0.7, 0.02, 0.0]);
    assert_near(
        position(&model, "hand", joints),
        [0.3, -0.4 * 0.5_f64.cos(), 0.53 + 0.4 * 0.5_f64.sin()],
    );
    let [left, right] = ["left", "right"].map(|link| position(&model, link, joints));
    assert_near([(0..3).map(|k| (left[k] - right[k]).powi(2)).sum::<f64>().sqrt()], [0.06]);
    let arm = model.arm().unwrap();
    assert_near(
        arm.link_poses(&joints).unwrap()[3].orientation,
        [0.0, 0.0, -FRAC_1_SQRT_2, FRAC_1_SQRT_2],
    );
    assert!(arm.link_poses(&joints[..5]).is_none());
}

#[test]
fn a_mesh_is_the_same_in_every_format_and_by_every_path() {
    let folder =
        workshop(GANTRY, &format!("{MODEL}packages = {{ elsewhere = \"gantry/meshes\" }}"));
    folder.write("gantry/package.xml", "<package><name>renamed</name></package>");
    folder.write("gantry/meshes/binary.STL", binary_wedge());
    let absolute =
        format!("file://{}", folder.write("gantry/meshes/as text.stl", text_wedge()).display())
            .replace(' ', "%20");
    let corners = || {
        let problem = Problem::builder(load(&folder).unwrap())
            .start([0.0; 6])
            .goal([0.0; 6])
            .build()
            .unwrap();
        let hand = problem
            .bodies_at(problem.start())
            .into_iter()
            .filter(|body| body.points.len() > 2 && body.edges.is_empty());
        let points: Vec<_> = hand.flat_map(|body| body.points).collect();
        [0, 1, 2].map(|k| points.iter().map(|point| point[k]).fold(f64::MIN, f64::max))
    };
    let wanted = corners();
    assert!(wanted[0] > 0.45);
    for path in [
        "../meshes/binary.STL",
        &absolute,
        "package://elsewhere/wedge.obj",
        "package://renamed/meshes/wedge.obj",
    ] {
        folder.write(
            "gantry/urdf/arm.urdf",
            GANTRY.replace("package://gantry/meshes/wedge.obj", path),
        );
        assert_near(corners(), wanted);
    }
}

#[test]
fn boxes_and_cylinders_are_exact_and_the_base_may_stand_on_the_floor() {
    let floor = Cuboid::new([-2.0, -2.0, -1.0], [2.0, 2.0, 0.0]);
    let builder = Problem::builder(gantry()).start([0.0; 6]).goal([0.0; 6]).obstacle(floor);
    for (link, side, heights) in [("`cart`", 0.08, [0.06, 0.1]), ("`mast`", 0.04, [0.2, 0.25])] {
        let with_wall = |gap: f64| {
            builder
                .clone()
                .obstacle(Cuboid::new([-0.02, side + gap, heights[0]], [0.02, 1.0, heights[1]]))
                .build()
        };
        assert!(with_wall(1e-6).is_ok());
        assert!(
            with_wall(-1e-6)
                .unwrap_err()
                .to_string()
                .contains(&format!("the link {link} touches obstacle 2"))
        );
    }
}

#[test]
fn an_srdf_decides_which_pairs_are_checked() {
    let folder = workshop(GANTRY, &format!("{MODEL}srdf = \"arm.srdf\""));
    let build = |entries: &str| {
        folder.write("arm.srdf", format!("<robot name=\"gantry\">{entries}</robot>"));
        Problem::builder(load(&folder).unwrap())
            .start([0.0; 6])
            .goal([0.0; 6])
            .build()
            .map(drop)
            .map_err(|error| error.to_string())
    };
    let mast = r#"<disable_default_collisions link="mast"/><disable_collisions link1="mast" link2="absent"/>"#;
    let (pair, enable) = (r#"link1="mast" link2="cart"/>"#, "<enable_collisions");
    assert!(build("").unwrap_err().ends_with(r#"ignore = [["cart", "mast"]]"#));
    assert_eq!(build(mast), Ok(()));
    assert!(
        build(&format!("{mast}{enable} {pair}"))
            .unwrap_err()
            .ends_with(r#"ignore = [["cart", "mast"]]"#)
    );
    assert_eq!(build(&format!("{mast}<disable_collisions {pair}{enable} {pair}")), Ok(()));
}
