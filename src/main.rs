fn main() -> std::process::ExitCode {
    ocl_mcdc::run_command_line()
}
