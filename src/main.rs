fn main() -> std::process::ExitCode {
    // glibc reserves 64 MiB of address space for each thread's arena, which under `ulimit -v` is
    // lost to the song. The audio thread allocates nothing, so it never waits for a shared arena.
    // SAFETY: no other thread has started.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 3);
    }
    squelch::cli::run()
}
