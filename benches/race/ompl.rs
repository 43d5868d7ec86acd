//! Building and running the C++ harness around OMPL.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::Fallible;
use crate::history::History;
use crate::numbers::Numbers;

const NEEDS: &str = "the race needs OMPL, Eigen, pkg-config and a C++ compiler; on Debian: \
                     apt install libompl-dev libeigen3-dev pkg-config g++";

pub struct Harness {
    program: PathBuf,
    pub version: String,
}

impl Harness {
    pub fn compile() -> Fallible<Self> {
        let ask = |question: &str| output(Command::new("pkg-config").args([question, "ompl"]));
        let version = ask("--modversion")?.trim().to_owned();
        let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join("ompl-harness");
        // OMPL's own list of libraries names some that its package does not bring.
        output(
            Command::new(std::env::var_os("CXX").unwrap_or("c++".into()))
                .args(ask("--cflags")?.split_whitespace())
                .args(["-std=c++17", "-O3", "-DNDEBUG", "-o"])
                .args([&program, &crate::root().join("benches/race/harness.cpp")])
                .args(ask("--libs-only-L")?.split_whitespace())
                .arg("-lompl"),
        )?;
        Ok(Self { program, version })
    }

    /// One run of `planner` for each seed, one after another.
    pub fn run(
        &self,
        planner: &str,
        problem: &Numbers,
        seeds: u64,
        seconds: f64,
    ) -> Fallible<Vec<History>> {
        (0..seeds).map(|seed| self.run_once(planner, problem, seed, seconds)).collect()
    }

    fn run_once(
        &self,
        planner: &str,
        problem: &Numbers,
        seed: u64,
        seconds: f64,
    ) -> Fallible<History> {
        let mut child = Command::new(&self.program)
            .args([planner, &seed.to_string(), &seconds.to_string()])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        child.stdin.take().ok_or("the harness has no input")?.write_all(problem.0.as_bytes())?;
        let output = child.wait_with_output()?;
        if !output.status.success() {
            return Err(format!("OMPL's `{planner}` failed ({})", output.status).into());
        }
        let text = String::from_utf8(output.stdout)?;
        let numbers = text.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
        Ok(History(numbers.as_chunks().0.to_vec()))
    }
}

/// What a step of the build prints.
fn output(command: &mut Command) -> Fallible<String> {
    let program = command.get_program().display().to_string();
    let output =
        command.output().map_err(|cause| format!("cannot run {program} ({cause}): {NEEDS}"))?;
    if !output.status.success() {
        return Err(format!(
            "{}\n{program} failed: {NEEDS}",
            String::from_utf8_lossy(&output.stderr)
        )
        .into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
