//! ROS maps.

use image::ExtendedColorType::{L8, L16, La8, Rgb8, Rgba8};
use kinoforge::{MapSettings, Obstacle};

use super::{GREYS, YAML, binary_pgm, bmp, jpeg, load_map, png, savings, sketch};
use crate::command_line::{Folder, assert_mentions};

fn cells(yaml: impl AsRef<[u8]>, image: &[u8]) -> String {
    sketch(&load_map(yaml, image, MapSettings::default()).unwrap().grid)
}

#[test]
fn every_image_format_gives_the_same_cells() {
    let wide = GREYS.map(|grey| [grey; 2]).concat();
    for (index, image) in [
        binary_pgm(),
        [b"P5 # caf\xe9\n# 9 9\n3\t2 # size\n255\n", &GREYS[..]].concat(),
        [b"P5\n3 2\n65535\n", &wide[..]].concat(),
        b"\xef\xbb\xbfP2\r\n# by hand\r\n3 2\r\n255\r\n0 205 254\r\n255  254 10".to_vec(),
        b"P2\n3 2\n255\n# top\n0 205 254 # and bottom\n255 254 10\n".to_vec(),
        b"P2\n3 2\n10\n0 5 10\n10 10 1\n".to_vec(),
        [b"P5#a\n3#b\n2# size\n255#c\n", &GREYS[..]].concat(),
        bmp(),
        png(&GREYS, L8),
        png(&wide, L16),
        png(&GREYS.map(|grey| [grey; 3]).concat(), Rgb8),
        png(&GREYS.map(|grey| [grey, grey, grey, 255]).concat(), Rgba8),
    ]
    .into_iter()
    .enumerate()
    {
        println!("image {index}");
        assert_eq!(cells(YAML, &image), "#?. ..#");
    }
}

#[test]
fn every_way_of_saving_the_yaml_gives_the_same_cells() {
    let styled = "%YAML 1.2\n---\nimage: \"./m.img\"  # the scan\nextra: &a {image: [x, {y: z}]}\n\
                  more: [*a, *a]\nresolution: 5e-1\norigin:\n- 1.\n- +2\n- -0.0\nnegate: False\n\
                  mode: Trinary\noccupied_thresh: '0.65'\nfree_thresh: .196\n";
    let dialects = [
        styled.to_owned(),
        YAML.replace(' ', "\u{a0}"),
        YAML.replace(' ', "\t"),
        format!("%YAML:1.0\n---\n{YAML}"),
        format!(
            "a: {{b: &one 1}}\n{}",
            YAML.replace("[1, 2, 0]\nnegate: 0", "[*one, 2, &z 0]\nnegate: *z")
        ),
        format!("a: [&pose [1, 2, 0]]\n{}", YAML.replace("[1, 2, 0]", "*pose")),
    ];
    for yaml in savings(YAML).into_iter().chain(dialects.map(Into::into)) {
        let grid = load_map(yaml, &binary_pgm(), MapSettings::default()).unwrap().grid;
        assert_eq!(
            (sketch(&grid), grid.bounds()),
            ("#?. ..#".to_owned(), [[1.0, 2.5], [2.0, 3.0]])
        );
    }
}

#[test]
fn modes_and_thresholds_decide_the_cells() {
    let mode = |name: &str| format!("{YAML}mode: {name}");
    for negate in ["1", "true", "255"] {
        assert_eq!(
            cells(YAML.replace("negate: 0", &format!("negate: {negate}")), &binary_pgm()),
            ".## ##."
        );
    }
    assert_eq!(cells(mode("scale"), &binary_pgm()), "##. ..#");
    assert_eq!(cells(mode("raw"), &png(&[0, 10, 50, 100, 101, 255], L8)), "..# #??");
    let clear = png(&[0, 0, 0, 255, 254, 254, 254, 255, 128, 255, 254, 0], La8);
    assert_eq!(
        [cells(mode("trinary"), &clear), cells(mode("scale"), &clear)],
        ["?#? .??", "?#? .#?"]
    );
    let ties = YAML.replace("0.196", "0.2").replace("0.65", "0.6");
    assert_eq!(cells(ties, &png(&[205, 204, 203, 103, 102, 101], L8)), "..? ?##");
}

#[test]
fn the_origin_turns_the_map() {
    let yaml = YAML.replace("[1, 2, 0]", "[1, 2, 1.5707963267948966]");
    let mut settings = MapSettings::default();
    (settings.outside_is_free, settings.unknown_is_free) = (true, true);
    let grid = load_map(yaml, &binary_pgm(), settings).unwrap().grid;
    assert_eq!(sketch(&grid), "#.. ..#");
    // The last cell of the bottom row now covers x from 0.5 to 1, and y from 3 to 3.5.
    assert!((grid.distance([0.75, 3.25, 0.0]) + 0.25).abs() < 1e-12);
    assert!((grid.distance([3.0, 3.25, 0.0]) - 2.0).abs() < 1e-12);
}

#[test]
fn the_unknown_grey_is_not_freed_in_silence() {
    let warnings =
        |yaml: &str| load_map(yaml, &binary_pgm(), MapSettings::default()).unwrap().warnings;
    assert!(warnings(YAML).is_empty());
    assert_mentions(
        &warnings(&YAML.replace("0.196", "0.25"))[0],
        &["m.yaml", "205", "free_thresh"],
    );
}

#[test]
fn faults_are_named() {
    let fault =
        |yaml: &str, image: &[u8]| load_map(yaml, image, MapSettings::default()).unwrap_err();
    let deep = format!("resolution: {}", "[".repeat(100_000));
    let cases: &[(&str, &str, &[&str])] = &[
        ("0.5", "0,5", &["m.yaml:2:13", "not with a comma"]),
        ("0.5", "0", &["m.yaml:2:13", "positive"]),
        ("0.5", ".nan", &["m.yaml:2:13", "finite"]),
        ("resolution: 0.5", &deep, &["invalid YAML"]),
        ("resolution: 0.5\n", "", &["`resolution` is missing"]),
        ("[1, 2, 0]", "[1, 2]", &["m.yaml:3:", "[x, y, yaw]"]),
        ("negate: 0", "negate: maybe", &["m.yaml:4:9", "true or false"]),
        ("negate: 0", "negate: 0\nnegate: 1", &["m.yaml:5:1", "twice"]),
        ("negate: 0", "negate: 0\nmode: trinery", &["did you mean `trinary`"]),
        ("0.65", "65", &["m.yaml:5:", "from 0 to 1"]),
        ("0.196", "0.9", &["m.yaml:6:", "above `occupied_thresh`"]),
        ("m.img", "gone.pgm", &["m.yaml:1:8", "gone.pgm"]),
        ("m.img", "/old/place/m.img", &["m.yaml:1:8", "a `m.img` beside this file"]),
        ("m.img", "C:\\maps\\m.img", &["a `m.img` beside this file"]),
        ("[1, 2, 0]", "[nan, 2, 0]", &["m.yaml:3:10", "finite"]),
        (YAML, "", &["image: map.pgm"]),
    ];
    for (old, new, causes) in cases {
        assert_mentions(&fault(&YAML.replacen(old, new, 1), &binary_pgm()), causes);
    }
    for (image, cause) in [
        (&b"GIF89a"[..], "not PGM, PNG, BMP or JPEG"),
        (b"P5\n3 2\n255\nab", "cannot read"),
        (b"P5\n9000 9000\n255\nab", "too short"),
        (b"P5\n100000 100000\n255\n", "limit"),
    ] {
        assert_mentions(&fault(YAML, image), &["m.img", cause]);
    }
}

#[test]
fn colours_are_read_by_their_luma() {
    // By the mean of their colours, pink would be free, and yellow and green darker.
    let colours = [[255, 120, 255], [255, 255, 0], [0, 200, 0], [0, 0, 255], [254; 3], [205; 3]];
    assert_eq!(cells(YAML, &png(&colours.concat(), Rgb8)), "?.? #.?");
}

#[test]
fn a_photograph_is_read() {
    assert_eq!(cells(YAML, &jpeg(&[0, 150, 254, 255, 254, 10])), "#?. ..#");
}

#[test]
fn a_yaw_that_is_no_number_is_zero_with_a_warning() {
    for yaw in ["-nan", "nan", ".NaN"] {
        let yaml = YAML.replace("2, 0]", &format!("2, {yaw}]"));
        let map = load_map(yaml, &binary_pgm(), MapSettings::default()).unwrap();
        assert_eq!(map.grid.origin(), [1.0, 2.0, 0.0]);
        assert_mentions(&map.warnings[0], &["m.yaml:3:16", "yaw", "taken as 0"]);
    }
}

#[cfg(unix)]
#[test]
fn paths_may_start_at_home() {
    let folder = Folder::new();
    folder.write("home/images/m.img", binary_pgm());
    folder.write("home/m.yaml", YAML.replace("m.img", "~/images/m.img"));
    let ends = "start = [1.25, 2.25, 0, 0]\ngoal = [1.75, 2.25, 0, 0]";
    folder.write("s.toml", format!("model = 'double_integrator_2d'\nmap = '~/m.yaml'\n{ends}"));
    let mut command = folder.command("plan s.toml --iterations 100");
    assert!(command.env("HOME", folder.path("home")).output().unwrap().status.success());
}
