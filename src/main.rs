fn main() -> std::process::ExitCode {
    tourdesk::main()
}
