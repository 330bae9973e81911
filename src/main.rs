//! The `sceneview` program.

fn main() -> std::process::ExitCode {
    sceneview::run_command_line()
}
