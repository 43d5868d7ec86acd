//! The files and streams that a plan is written to.

use std::fs;

use super::{Folder, Run, assert_mentions, number, shipped};
use crate::files::robots::{FLAT, SPATIAL};

#[test]
fn the_csv_holds_the_samples_of_the_json() {
    let folder = Folder::new();
    let plan = folder.run("plan @scenarios/circles_2d.toml --first --json --out P.CSV").json();
    let table = folder.read("P.CSV");
    let mut rows = table.lines();
    assert_eq!(rows.next(), Some("t,x,y,vx,vy,ax,ay"));
    for segment in plan["segments"].as_array().unwrap() {
        for (k, time) in segment["t"].as_array().unwrap().iter().enumerate() {
            let values = ["x", "u"].map(|key| segment[key][k].as_array().unwrap());
            let expected = [time].into_iter().chain(values.into_iter().flatten()).map(number);
            assert!(
                rows.next()
                    .unwrap()
                    .split(',')
                    .map(|cell| cell.parse::<f64>().unwrap())
                    .eq(expected)
            );
        }
    }
    assert_eq!(rows.next(), None);
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
fn pictures_show_each_kind_of_world_and_need_no_network() {
    for (name, mark) in [
        ("circles_2d", "<circle"),
        ("polygons_2d", "stroke-dasharray"),
        ("windows_3d", ">z (m)</text>"),
        ("office_map", "data:image/png;base64,"),
    ] {
        let folder = Folder::new();
        let line = format!(
            "plan @scenarios/{name}.toml --first --iterations 50000 --out p.svg --out p.html"
        );
        folder.run(&line).exits(0);
        let (drawing, page) = (folder.read("p.svg"), folder.read("p.html"));
        assert_mentions(
            &drawing,
            &[name, mark, "\"obstacles\"", "\"trajectory\"", "\"tree\"", "</svg>"],
        );
        assert_mentions(&page, &[name, "<canvas", "type=\"range\"", "Cost against planning time"]);
        for picture in [&drawing, &page] {
            assert_eq!(picture.contains("unknown cells"), name == "office_map");
            assert_eq!(picture.contains(">behind an obstacle"), name == "windows_3d");
        }
        assert!(!page.replace("http://www.w3.org/2000/svg", "").contains("://"));
    }
}

#[test]
fn pictures_show_bodies_margins_regions_and_constraints() {
    let folder = Folder::new();
    folder.write("flat.toml", FLAT);
    folder.write("spatial.toml", SPATIAL);
    folder.run("plan flat.toml --first --iterations 200000 --out f.svg --out f.html").exits(0);
    let legend = ["margin, 0.05 m", "waypoint region", "goal region", "heading", "x (m)"];
    assert_mentions(&folder.read("f.html"), &legend);
    let drawing = folder.read("f.svg");
    assert_mentions(&drawing, &legend);
    assert!(drawing.matches("class=\"body\"").count() > 10);
    let page = folder.read("f.html");
    let data = page.split("id=\"data\">").nth(1).unwrap().split("</script>").next().unwrap();
    let data: serde_json::Value = serde_json::from_str(data).unwrap();
    let [chart] = &data["charts"]["constraints"].as_array().unwrap()[..] else { panic!() };
    assert_eq!(chart["bounds"], serde_json::json!([-1.0, 1.0]));
    let corners = |shape: &serde_json::Value| shape["points"].as_array().unwrap().len();
    assert!(data["scene"]["shapes"].as_array().unwrap().iter().map(corners).eq([4, 2, 3]));
    assert_eq!(corners(&data["scene"]["robot"]["poses"][0]), 4);

    // With no plan, the robot is still drawn at both ends.
    folder.run("plan spatial.toml --iterations 0 --out s.svg --out s.html").exits(1);
    assert_mentions(&folder.read("s.svg"), &["class=\"body\"", "goal region", "z (m)"]);
}

#[cfg(unix)]
#[test]
fn names_from_files_stay_text() {
    let (folder, name) = (Folder::new(), "<script>a&b<!--{{c}}");
    let model = fs::read_to_string(shipped("models/double_integrator_2d.toml")).unwrap();
    folder.write(&format!("{name}.toml"), model);
    let scenario = fs::read_to_string(shipped("scenarios/circles_2d.toml")).unwrap();
    folder.write(
        &format!("{name}2.toml"),
        scenario.replace("double_integrator_2d", &format!("{name}.toml")),
    );
    let plan = folder
        .run(&format!("plan {name}2.toml --first --time 60 --json --out p.svg --out p.html"))
        .json();
    assert_eq!(plan["model"], name);
    for text in [folder.read("p.svg"), folder.read("p.html")] {
        assert!(text.contains("&lt;script&gt;a&amp;b&lt;!--{{c}}") && !text.contains("<script>a"));
    }
}

#[cfg(unix)]
#[test]
fn a_link_is_written_through() {
    let folder = Folder::new();
    std::os::unix::fs::symlink(folder.write("real.json", "old"), folder.path("link.json")).unwrap();
    folder.run("plan @scenarios/circles_2d.toml --first --out link.json").exits(0);
    assert!(folder.path("link.json").is_symlink() && folder.read("real.json").contains("solved"));
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let folder = Folder::new();
    folder.write("c.jsonl", "{\"from\": [0, 0], \"to\": [1, 0]}\n".repeat(3));
    for line in [
        "models",
        "explain lander",
        "steer double_integrator_1d --cases c.jsonl",
        "plan @scenarios/circles_2d.toml --first --json --out p.svg",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::from(folder.command(line).stdout(writer).output().unwrap());
        assert_eq!(run.exits(0).errors, "");
    }
    assert!(folder.path("p.svg").exists());
}
