//! Each fault in an arm's files is named, with its place.

use kinoforge::Scenario;

use super::*;

#[track_caller]
fn assert_says(error: FileError, place: &str, cause: &str) {
    let text = error.to_string();
    assert!(
        text.lines().next().unwrap().contains(place) && text.contains(cause),
        "wanted `{cause}` in {text}"
    );
}

#[test]
fn urdfs() {
    let extra = |text: &str| format!("{text}</robot>");
    let joint = |parent: &str, child: &str| {
        format!(
            r#"<joint name="j{child}" type="fixed"><parent link="{parent}"/><child link="{child}"/></joint>"#
        )
    };
    let cases = [
        ("</robot>", extra("<xacro:include filename=\"hand.xacro\"/>"), "unexpanded xacro"),
        ("0 0 0.05", "0 0 ${height}".into(), "unexpanded xacro"),
        (
            "wedge.obj",
            "missing.stl".into(),
            "cannot find the mesh `package://gantry/meshes/missing.stl`",
        ),
        ("wedge.obj", "wedge.dae".into(), "convert it to STL or OBJ"),
        ("package://gantry", "model://gantry".into(), "`model://`"),
        ("\"continuous\"", "\"floating\"".into(), "the joint `turn` is floating"),
        ("\"continuous\"", "\"continous\"".into(), "did you mean `continuous`?"),
        ("</robot>", extra(&joint("hand", "cart")), "closes a loop"),
        ("</robot>", extra(&joint("hand", "world")), "form a loop"),
        (
            "</robot>",
            extra(&format!(
                "<link name=\"a\"/><link name=\"b\"/>{}{}",
                joint("a", "b"),
                joint("b", "a")
            )),
            "loop",
        ),
        (
            "</robot>",
            extra("<link name=\"stray\"/>"),
            "no joints lead from the link `world` to the link `stray`",
        ),
        ("</robot>", extra("<link name=\"cart\"/>"), "two links named `cart`"),
        (
            "</robot>",
            extra(&(0..300).map(|k| format!("<link name=\"l{k}\"/>")).collect::<String>()),
            "the limit is 256",
        ),
        ("</robot>", extra(&"<a>".repeat(100_000)), "deeper than the limit"),
        ("</robot>", String::new(), "never closed"),
        ("<robot ", "<!DOCTYPE r [<!ENTITY a \"b\">]><robot ".into(), "entities are not expanded"),
        ("<parent link=\"rail\"", "<parent link=\"rial\"".into(), "did you mean `rail`?"),
        ("joint=\"grip\"", "joint=\"follower\"".into(), "in a loop"),
        ("joint=\"grip\"", "joint=\"turn\"".into(), "whole turn"),
        ("0 0 -2", "0 0 0".into(), "no direction"),
        ("0 0 -2", "0,0,1".into(), "3 finite numbers"),
        ("0 0 -2", "0 nan 1".into(), "3 finite numbers"),
        ("lower=\"-0.5\"", "lower=\"0.6\"".into(), "above its upper limit"),
        ("radius=\"0.04\"", "radius=\"-0.04\"".into(), "must not be negative"),
    ];
    for (old, new, cause) in cases {
        assert_says(
            load(&workshop(&GANTRY.replacen(old, &new, 1), MODEL)).unwrap_err(),
            "arm.urdf:",
            cause,
        );
    }
}

#[test]
fn meshes() {
    let (binary, text) = (binary_wedge(), text_wedge());
    let cases: [(&str, &[u8], &str); 7] = [
        ("a.stl", &binary[..300], "promises 8 triangles, and the file holds 4"),
        ("a.stl", &text.as_bytes()[..text.len() - 30], "cut short"),
        ("a.stl", b"", "too short"),
        ("a.stl", b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ("a.obj", b"v 0 0 0\nf 1 1 2\n", "none of the 1 vertices"),
        ("a.obj", b"v 0 0 inf\n", "three finite numbers"),
        ("a.obj", b"v 0 0 0\n", "no triangles"),
    ];
    for (name, bytes, cause) in cases {
        let folder = workshop(&GANTRY.replace("wedge.obj", name), MODEL);
        folder.write(&format!("gantry/meshes/{name}"), bytes);
        assert_says(load(&folder).unwrap_err(), name, cause);
    }
}

#[test]
fn model_files() {
    let cases = [
        ("acceleration = 5", "", "no acceleration limit"),
        (
            "= 5",
            "= [5, 5]",
            "needs 6 entries, one for each moving joint (slide, turn, boom/lift, wrist, grip, nod), but has 2",
        ),
        ("= 5", "= 0", "must be positive"),
        ("= 5", "= 5\njerks = 1", "did you mean `jerk`?"),
        ("\"left\"", "\"lfet\"", "did you mean `left`?"),
        ("arm.urdf", "other.urdf", "there is no file"),
        ("[arm]", "states = [\"x\"]\n[arm]", "stands in place of `states`"),
        (
            "[arm]",
            "bodies = [{ type = \"ball\", center = [0, 0, 0], radius = 1 }]\n[arm]",
            "`link`",
        ),
    ];
    for (old, new, cause) in cases {
        assert_says(
            load(&workshop(GANTRY, &MODEL.replacen(old, new, 1))).unwrap_err(),
            "model.toml:",
            cause,
        );
    }
    let unlimited = GANTRY.replace("<limit velocity=\"2\" effort=\"1\"/>", "");
    assert_says(
        load(&workshop(&unlimited, MODEL)).unwrap_err(),
        "model.toml:",
        "`turn` has no velocity limit",
    );
}

#[test]
fn scenarios() {
    let folder = workshop(GANTRY, MODEL);
    let ball = |place: &str| format!("{{ type = \"ball\", {place}, radius = 0.05 }}");
    let cases = [
        (
            format!("obstacles = [{}]", ball("center = [0.2, 0, 0.6]")),
            ":2:",
            "the start is in collision: the link `boom` touches obstacle 1",
        ),
        (
            format!("margin = 0.1\nobstacles = [{}]", ball("center = [0.2, 0, 0.7]")),
            ":2:",
            "the link `boom` is nearer than 0.1",
        ),
        (
            format!("bodies = [{}]", ball("link = \"hnad\", center = [0, 0, 0]")),
            ":4:",
            "did you mean `hand`?",
        ),
        (
            format!("bodies = [{}]", ball("link = \"hand\", center = [0, 0, \"turn\"]")),
            ":4:",
            "parameters only",
        ),
        (
            format!("bodies = [{}]", ball("link = \"tool\", center = [0, 0, 0]")),
            ":1:",
            "in every pose tried",
        ),
        (
            format!("bodies = [{}]", ball("link = \"rail\", center = [0.3, 0, 0.53]")),
            ":2:",
            "the link `rail` touches the link `boom`",
        ),
        ("waypoints = [[0, 0]]".to_owned(), ":4:", "needs 6 values"),
        ("bounds = { turn_v = [1, 2] }".to_owned(), ":4:", "so that the joint can stand still"),
        ("footprint = [[0, 0], [1, 0], [0, 1]]".to_owned(), ":4:", "an arm has no footprint"),
    ];
    for (extra, line, cause) in cases {
        let text = format!(
            "model = \"model.toml\"\nstart = [0, 0, 0, 0, 0, 0]\ngoal = [0, 2, 0, 0, 0, 0]\n{extra}"
        );
        assert_says(
            Scenario::load(folder.write("s.toml", text)).unwrap_err(),
            &format!("s.toml{line}"),
            cause,
        );
    }
}
