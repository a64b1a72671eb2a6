fn main() -> std::process::ExitCode {
    squelch::cli::run()
}
